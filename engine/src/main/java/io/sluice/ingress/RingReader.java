package io.sluice.ingress;

import static java.util.Objects.requireNonNull;

import io.sluice.setup.Nulls;
import io.sluice.wait.Signal;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * The batcher's side of the ingress ring. It moves slots out in bulk, and when it waits it watches
 * one slot some way ahead, so that it keeps off the cache lines that callers are writing.
 *
 * <p>It belongs to the holder of the batcher's role, but for the methods that say otherwise.
 */
public final class RingReader {

  private static final VarHandle CELL = MethodHandles.arrayElementVarHandle(Object[].class);

  private final IngressRing ring;
  private final Backpressure backpressure;
  private final BitSet toRenew = new BitSet();
  private long @Nullable [] stamps;
  private long published = -1;
  private long taken = -1;
  private long announced = -1;

  public RingReader(IngressRing ring, Backpressure backpressure) {
    this.ring = ring;
    this.backpressure = backpressure;
  }

  /** Finds out how far the slots are published without a gap. */
  public void scan() {
    // An engine that keeps up finds one slot or none, and the loops take long to get going.
    long end = taken + ring.size;
    if (published == end || !isPublished(published + 1)) {
      return;
    }
    if (++published < end && isPublished(published + 1)) {
      scanUpTo(end);
    }
  }

  private void scanUpTo(long end) {
    long sequence = published;
    while (sequence < end) {
      @Nullable Object[] segment = ring.segment(sequence + 1);
      int from = IngressRing.index(segment, sequence + 1);
      int most = (int) Math.min(end - sequence, (segment.length - from) / 2);
      int found = countPublished(segment, from + 1, most);

      sequence += found;
      if (found < most) {
        break;
      }
    }
    VarHandle.acquireFence();
    published = sequence;
  }

  private static int countPublished(@Nullable Object[] slots, int from, int most) {
    int found = 0;
    while (found < most && slots[from + 2 * found] != null) {
      found++;
    }
    return found;
  }

  /** The slots that were scanned and have not been taken. */
  public int available() {
    return (int) (published - taken);
  }

  /** The last sequence taken. */
  public long taken() {
    return taken;
  }

  public int size() {
    return ring.size;
  }

  public boolean isStamped() {
    return stamps != null;
  }

  /**
   * Follows a change in whether callers record their time. Until the batcher has the settings that
   * go with it, it needs the times that were recorded under the old ones.
   */
  public void reconfigure() {
    stamps = ring.stamps;
  }

  /** When the next slot was claimed, or 0 if that is not known. */
  public long nextStamp() {
    return stamps == null ? 0 : stamps[ring.position(taken + 1)];
  }

  /** Like {@link #nextStamp} for a slot so far beyond the next, which is about to be taken. */
  public long takeStamp(int beyond) {
    if (stamps == null) {
      return 0;
    }
    int position = ring.position(taken + 1 + beyond);
    long stamp = stamps[position];
    stamps[position] = 0;
    return stamp;
  }

  /** The partition of the next slot, which must be available. */
  public int nextShareId() {
    return ring.shareIds[ring.position(taken + 1)];
  }

  /**
   * Copies the partitions of so many available slots. One copy fetches many cache lines at once.
   */
  public void copyShareIds(int count, int[] to, int at) {
    copy(ring.shareIds, count, to, at);
  }

  /** The same for the sizes of their items. */
  public void copySizes(int count, long[] to, int at) {
    copy(ring.sizes, count, to, at);
  }

  private void copy(Object array, int count, Object to, int at) {
    int from = ring.position(taken + 1);
    int beforeWrap = Math.min(count, ring.size - from);
    System.arraycopy(array, from, to, at, beforeWrap);
    System.arraycopy(array, 0, to, at + beforeWrap, count - beforeWrap);
  }

  /** The size of the next slot's item, which must be available; 0 if sizes are not counted. */
  public long nextBytes() {
    return ring.sizes.length == 0 ? 0 : ring.sizes[ring.position(taken + 1)];
  }

  /** The recipient in the next slot, which must be available. */
  public Object nextRecipient() {
    return requireNonNull(cell(taken + 1, 1));
  }

  /** The item in the next slot, which must be available. */
  public Object nextItem() {
    return requireNonNull(cell(taken + 1, 0));
  }

  private @Nullable Object cell(long sequence, int offset) {
    @Nullable Object[] segment = ring.segment(sequence);
    return segment[IngressRing.index(segment, sequence) + offset];
  }

  /** Passes over the next slot, which must be available. */
  public void skip() {
    takeStamp(0);
    @Nullable Object[] segment = ring.segment(++taken);
    int index = IngressRing.index(segment, taken);
    segment[index] = null;
    segment[index + 1] = null;
  }

  /**
   * Moves available slots out of the ring. Callers get the room at the next {@link #release}. A
   * thread that finds a recipient in its new place also sees what this one wrote before.
   *
   * @param callers gets each item and its recipient, from {@code 2 * at}
   */
  public void take(int count, @Nullable Object[] callers, int at) {
    if (count == 1) {
      // A bulk copy of references calls into the collector, which costs more than two stores.
      takeOne(callers, at);
      return;
    }
    VarHandle.releaseFence();
    for (int to = 2 * at, end = 2 * (at + count); to < end; ) {
      int number = ring.segmentNumber(taken + 1);
      @Nullable Object[] segment = ring.segment(taken + 1);
      int from = IngressRing.index(segment, taken + 1);
      int length = Math.min(end - to, segment.length - from);
      // No caller can be on a segment that is taken whole, until it is released.
      boolean renews = length == segment.length && toRenew.get(number);
      if (renews) {
        ring.segments[number] = new Object[length];
        toRenew.clear(number);
      }
      System.arraycopy(segment, from, callers, to, length);
      if (!renews) {
        Nulls.fill(segment, from, length);
      }
      to += length;
      taken += length / 2;
    }
  }

  /** Like {@link #take} for one slot. */
  public void takeOne(@Nullable Object[] callers, int at) {
    @Nullable Object[] segment = ring.segment(++taken);
    int index = IngressRing.index(segment, taken);
    VarHandle.releaseFence();
    callers[2 * at] = segment[index];
    callers[2 * at + 1] = segment[index + 1];
    segment[index] = null;
    segment[index + 1] = null;
  }

  /** Replaces each of the ring's arrays with a new one, the next time it is taken whole. */
  public void renew() {
    toRenew.set(0, ring.segments.length);
  }

  /**
   * Gives the taken slots back to the callers. A wake-up costs as much as a thousand items, so
   * parked callers hear of it only if half the ring is free, or at {@link #announceRoom}.
   */
  public void release() {
    ring.consumed.set(taken);
    if (taken - announced >= ring.size / 2) {
      announceRoom();
    }
  }

  /** Wakes a parked caller, if any room has been released since the last time. */
  public void announceRoom() {
    if (announced != taken) {
      announced = taken;
      VarHandle.fullFence();
      backpressure.roomFreed();
    }
  }

  /** Whether a slot no more than a ring ahead is published. For any thread. */
  public boolean isPublished(long sequence) {
    if (sequence == Signal.NO_SEQUENCE) {
      return false;
    }
    Object recipient = cell(sequence, 1);
    VarHandle.acquireFence();
    return recipient != null;
  }

  /**
   * Fetches a slot's cache line for writing, by a store that changes nothing. To read the slot and
   * then clear it would take two trips to its caller's core. For any thread.
   */
  public void prefetch(long sequence) {
    @Nullable Object[] segment = ring.segment(sequence);
    CELL.compareAndSet(segment, IngressRing.index(segment, sequence), (Object) null, (Object) null);
  }

  /** The highest sequence accepted so far. For any thread. */
  public long claimed() {
    return ring.claimed();
  }

  public boolean isClosed() {
    return ring.isClosed();
  }

  /** The last sequence there will ever be; {@link Signal#NO_SEQUENCE} while it is open. */
  public long end() {
    return ring.isClosed() ? ring.claimed() : Signal.NO_SEQUENCE;
  }
}
