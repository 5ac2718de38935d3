package io.sluice.slots;

import io.sluice.ingress.RingReader;
import io.sluice.wait.Clock;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The sequence and the time of acceptance of the caller in each slot.
 *
 * <p>Few are ever read, and to write them all would push the table out of the processor's cache. So
 * a block of slots that was filled at one stroke has one record for them all.
 */
public final class Arrivals {
  private static final int BLOCK_BITS = 5;
  private static final int BLOCK_SLOTS = 1 << BLOCK_BITS;

  /** No caller has this time. */
  private static final long SLOT_BY_SLOT = 0;

  // For each slot: its sequence less the slot, and its time.
  private long[] offsets = {};
  private long[] times = {};

  // The same for each block, unless its time is SLOT_BY_SLOT.
  private long[] blockOffsets = {};
  private long[] blockTimes = {};

  public void grow(int slots) {
    int blocks = (slots + BLOCK_SLOTS - 1) >> BLOCK_BITS;
    blockOffsets = Arrays.copyOf(blockOffsets, blocks);
    blockTimes = Arrays.copyOf(blockTimes, blocks);
    offsets = Arrays.copyOf(offsets, blocks << BLOCK_BITS);
    times = Arrays.copyOf(times, blocks << BLOCK_BITS);
  }

  public long sequence(int slot) {
    int block = slot >> BLOCK_BITS;
    return slot + (blockTimes[block] == SLOT_BY_SLOT ? offsets[slot] : blockOffsets[block]);
  }

  public long time(int slot) {
    long shared = blockTimes[slot >> BLOCK_BITS];
    return shared == SLOT_BY_SLOT ? times[slot] : shared;
  }

  /** The earliest time of the slots that have a recipient, or {@code NEVER}. For any thread. */
  public long oldest(@Nullable Object[] callers) {
    long oldest = Clock.NEVER;
    for (int slot = 1; 2 * slot < callers.length; slot++) {
      if (callers[2 * slot + 1] != null) {
        VarHandle.acquireFence();
        long time = time(slot);
        oldest = time == 0 ? oldest : Math.min(oldest, time);
      }
    }
    return oldest;
  }

  /** Records callers that follow one another, and have one time. */
  public void record(int from, int end, long firstSequence, long time) {
    long offset = firstSequence - from;
    int firstWhole = (from + BLOCK_SLOTS - 1) >> BLOCK_BITS;
    int endWhole = end >> BLOCK_BITS;
    if (end - from < BLOCK_SLOTS) {
      recordEach(from, end, offset, time);
      return;
    }
    recordEach(from, firstWhole << BLOCK_BITS, offset, time);
    Arrays.fill(blockOffsets, firstWhole, endWhole, offset);
    Arrays.fill(blockTimes, firstWhole, endWhole, time);
    recordEach(endWhole << BLOCK_BITS, end, offset, time);
  }

  /** Gives recorded callers, who are next on the ring, the times that they left there. */
  public void takeStamps(int from, int end, RingReader ring) {
    for (int slot = from; slot < end; slot++) {
      long stamp = ring.takeStamp(slot - from);
      if (stamp != 0) {
        setTime(slot, stamp);
      }
    }
  }

  public void setTime(int slot, long time) {
    spellOut(slot >> BLOCK_BITS);
    times[slot] = time;
  }

  private void recordEach(int from, int end, long offset, long time) {
    for (int slot = from; slot < end; slot++) {
      spellOut(slot >> BLOCK_BITS);
      offsets[slot] = offset;
      times[slot] = time;
    }
  }

  private void spellOut(int block) {
    if (blockTimes[block] != SLOT_BY_SLOT) {
      int first = block << BLOCK_BITS;
      Arrays.fill(offsets, first, first + BLOCK_SLOTS, blockOffsets[block]);
      Arrays.fill(times, first, first + BLOCK_SLOTS, blockTimes[block]);
      // The statistics read times from other threads.
      VarHandle.releaseFence();
      blockTimes[block] = SLOT_BY_SLOT;
    }
  }
}
