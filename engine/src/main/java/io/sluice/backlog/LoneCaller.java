package io.sluice.backlog;

import io.sluice.ingress.RingReader;

/**
 * The only caller of a table that was empty, who goes into a batch without waiting in a queue.
 *
 * <p>Its slot has all that other threads read. The backlog's own structures learn of it only at
 * {@link #book}, which must come before any other use of the backlog, unless {@link #free} does.
 */
public final class LoneCaller {
  /** The slot that an empty table hands out first. */
  private static final int SLOT = 1;

  private final Backlog backlog;
  private final CallerTable table;
  private final Arrivals arrivals;
  private final Deduplicator deduplicator;
  private int code;
  private long sequence;

  public LoneCaller(Backlog backlog) {
    this.backlog = backlog;
    this.table = backlog.table;
    this.arrivals = backlog.arrivals;
    this.deduplicator = backlog.deduplicator;
  }

  /** Finds the key of the next item on the ring. It throws what the user's functions throw. */
  public void hash(Object item) {
    code = deduplicator.hashAlone(SLOT, item);
  }

  /** Makes that caller the only entry of a batch. */
  public void listIn(BatchSlots batch) {
    batch.open(1);
    batch.add(SLOT);
  }

  /** Moves that caller off the ring. */
  public void take(RingReader ring, long arrivedAt) {
    sequence = ring.taken() + 1;
    arrivals.setTime(SLOT, arrivedAt);
    ring.takeStamp(0);
    ring.takeOne(table.callers(), SLOT);
  }

  /** Leaves the backlog as if the caller had been admitted, and its batch started. */
  public void book(BatchSlots batch) {
    backlog.slots.setState(backlog.slots.claim(1), SlotMap.HANDED_OVER);
    arrivals.record(SLOT, SLOT + 1, sequence, arrivals.time(SLOT));
    backlog.sequences.add(sequence, SLOT, 1);
    backlog.lists.open(SLOT, SLOT + 1);
    if (backlog.holdsRunningKeys()) {
      backlog.index.insertFirst(SLOT, code);
      backlog.order.hold(batch);
    }
  }

  /** Lets go of a caller that has not been booked. */
  public void free() {
    table.clear(SLOT);
  }
}
