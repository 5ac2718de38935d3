package io.sluice.backlog;

import static java.util.Objects.requireNonNull;

import io.sluice.ingress.RingReader;
import io.sluice.setup.Failure;
import io.sluice.slots.Arrivals;
import io.sluice.slots.SlotMap;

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

  /** Makes the caller the only entry of a batch. */
  public void listIn(BatchSlots batch) {
    batch.open(1);
    batch.add(SLOT);
  }

  /** Moves the next caller off the ring, and clears its stamp there. */
  public void take(RingReader ring, long arrivedAt) {
    sequence = ring.taken() + 1;
    arrivals.setTime(SLOT, arrivedAt);
    ring.takeStamp(0);
    ring.takeOne(table.callers(), SLOT);
  }

  /** Stores the caller's key. If that throws, it fails and frees the caller, and returns false. */
  public boolean tryStoreKey() {
    Object item = requireNonNull(table.item(SLOT));
    try {
      code = deduplicator.storeKey(SLOT, item);
      return true;
    } catch (Throwable e) {
      backlog.outcomes.add(
          requireNonNull(table.recipient(SLOT)), item, sequence, 0, new Failure(e));
      free();
      return false;
    }
  }

  /** Leaves the backlog as if the caller had been admitted, and its batch started. */
  public void book() {
    backlog.slots.setState(backlog.slots.claim(1), SlotMap.HANDED_OVER);
    arrivals.record(SLOT, SLOT + 1, sequence, arrivals.time(SLOT));
    backlog.sequences.add(sequence, SLOT, 1);
    backlog.lists.open(SLOT, SLOT + 1);
    if (backlog.holdsRunningKeys()) {
      backlog.index.insertFirst(SLOT, code);
      backlog.index.close(SLOT);
    }
  }

  /** Lets go of a caller that has not been booked. */
  public void free() {
    table.clear(SLOT);
  }
}
