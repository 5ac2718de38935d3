package io.sluice.batcher;

import io.sluice.ingress.RingReader;
import java.util.Arrays;

/**
 * The sequence and the time of acceptance of the caller in each slot.
 *
 * <p>Few are ever read, and to write them all would push the table out of the processor's cache. So
 * a block of slots that was filled at one stroke has one record for them all.
 */
final class Arrivals {
  private static final int BLOCK_BITS = 5;
  private static final int BLOCK_SLOTS = 1 << BLOCK_BITS;

  /** No caller has this time. */
  private static final long SLOT_BY_SLOT = 0;

  private long[] sequences = {};
  private long[] times = {};

  // For each block: the sequence of its first slot, and the time of all.
  private long[] blockSequences = {};
  private long[] blockTimes = {};

  void grow(int slots) {
    int blocks = (slots + BLOCK_SLOTS - 1) >> BLOCK_BITS;
    blockSequences = Arrays.copyOf(blockSequences, blocks);
    blockTimes = Arrays.copyOf(blockTimes, blocks);
    sequences = Arrays.copyOf(sequences, blocks << BLOCK_BITS);
    times = Arrays.copyOf(times, blocks << BLOCK_BITS);
  }

  long sequence(int slot) {
    int block = slot >> BLOCK_BITS;
    return blockTimes[block] == SLOT_BY_SLOT
        ? sequences[slot]
        : blockSequences[block] + (slot & (BLOCK_SLOTS - 1));
  }

  long time(int slot) {
    long shared = blockTimes[slot >> BLOCK_BITS];
    return shared == SLOT_BY_SLOT ? times[slot] : shared;
  }

  /** Records callers that follow one another, and have one time. */
  void record(int from, int end, long firstSequence, long time) {
    for (int slot = from; slot < end; ) {
      int block = slot >> BLOCK_BITS;
      int stop = Math.min(end, (block + 1) << BLOCK_BITS);
      if (stop - slot == BLOCK_SLOTS) {
        blockSequences[block] = firstSequence + (slot - from);
        blockTimes[block] = time;
      } else {
        spellOut(block);
        write(slot, stop, firstSequence + (slot - from), time);
      }
      slot = stop;
    }
  }

  /** Gives recorded callers, who are next on the ring, the times that they left there. */
  void takeStamps(int from, int end, RingReader ring) {
    for (int slot = from; slot < end; slot++) {
      long stamp = ring.takeStamp(slot - from);
      if (stamp != 0) {
        setTime(slot, stamp);
      }
    }
  }

  void setTime(int slot, long time) {
    spellOut(slot >> BLOCK_BITS);
    times[slot] = time;
  }

  private void spellOut(int block) {
    if (blockTimes[block] != SLOT_BY_SLOT) {
      int first = block << BLOCK_BITS;
      write(first, first + BLOCK_SLOTS, blockSequences[block], blockTimes[block]);
      blockTimes[block] = SLOT_BY_SLOT;
    }
  }

  private void write(int from, int end, long firstSequence, long time) {
    for (int slot = from; slot < end; slot++) {
      sequences[slot] = firstSequence + (slot - from);
      times[slot] = time;
    }
  }
}
