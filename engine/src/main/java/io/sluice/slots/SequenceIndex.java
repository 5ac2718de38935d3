package io.sluice.slots;

import static io.sluice.slots.SlotMap.NONE;

import java.util.Arrays;

/**
 * Finds callers by their sequence on the ring: the one that has cancelled, or the oldest that a
 * time-out or a flush has to look at. It has no memory and costs nothing until it is first asked.
 *
 * <p>It lists runs of callers that have consecutive sequences and consecutive slots, oldest first.
 * A caller that leaves stays listed, so each answer is checked against the table, and the list is
 * built anew from the table when most of it is out of date.
 */
public final class SequenceIndex {
  /** A search passes over no more than so many tables' worth of callers that have left. */
  private static final int MOST_STALE_TABLES = 2;

  private final SlotMap slots;
  private final Arrivals arrivals;
  private long[] firstSequences = {};
  private int[] firstSlots = {};
  private int[] lengths = {};
  private int runs;
  private int tableLength;

  /** False while the runs miss callers. */
  private boolean complete;

  public SequenceIndex(SlotMap slots, Arrivals arrivals) {
    this.slots = slots;
    this.arrivals = arrivals;
  }

  public void grow(int length) {
    tableLength = length;
  }

  /** Lists callers that are newer than all the others. */
  public void add(long firstSequence, int firstSlot, int length) {
    if (slots.inUse() == length) {
      runs = 0;
      complete = lengths.length > 0;
    }
    complete &= runs < lengths.length;
    if (complete) {
      firstSequences[runs] = firstSequence;
      firstSlots[runs] = firstSlot;
      lengths[runs++] = length;
    }
  }

  /** The slot with this sequence, or {@code NONE}. */
  public int find(long sequence) {
    if (!complete) {
      rebuild();
    }
    int run = lastRunFrom(sequence);
    if (run < 0 || sequence - firstSequences[run] >= lengths[run]) {
      return NONE;
    }
    int slot = firstSlots[run] + (int) (sequence - firstSequences[run]);
    return holds(slot, sequence) ? slot : NONE;
  }

  /** The slot with the lowest sequence that is not below the given one, or {@code NONE}. */
  public int oldestFrom(long sequence) {
    if (slots.inUse() == 0) {
      return NONE;
    }
    if (!complete) {
      rebuild();
    }
    long allowance = (long) MOST_STALE_TABLES * tableLength;
    for (int run = Math.max(0, lastRunFrom(sequence)); run < runs; run++) {
      for (long i = Math.max(0, sequence - firstSequences[run]); i < lengths[run]; i++) {
        if (holds(firstSlots[run] + (int) i, firstSequences[run] + i)) {
          return firstSlots[run] + (int) i;
        }
      }
      allowance -= lengths[run];
      if (allowance < 0) {
        rebuild();
        return oldestFrom(sequence);
      }
    }
    return NONE;
  }

  private boolean holds(int slot, long sequence) {
    return slots.state(slot) != SlotMap.FREE && arrivals.sequence(slot) == sequence;
  }

  /** The last run that begins at or before a sequence; -1 if there is none. */
  private int lastRunFrom(long sequence) {
    int found = Arrays.binarySearch(firstSequences, 0, runs, sequence);
    return found >= 0 ? found : ~found - 1;
  }

  /** Half the table is free, so as many runs again can be added before this is needed. */
  private void rebuild() {
    if (lengths.length < tableLength) {
      firstSequences = new long[tableLength];
      firstSlots = new int[tableLength];
      lengths = new int[tableLength];
    }
    runs = 0;
    for (int first = slots.nextInUse(NONE); first != NONE; ) {
      firstSequences[runs++] = arrivals.sequence(first);
      first = slots.nextInUse(first + runLength(first) - 1);
    }
    Arrays.sort(firstSequences, 0, runs);
    for (int first = slots.nextInUse(NONE); first != NONE; ) {
      int run = lastRunFrom(arrivals.sequence(first));
      firstSlots[run] = first;
      lengths[run] = runLength(first);
      first = slots.nextInUse(first + lengths[run] - 1);
    }
    complete = true;
  }

  private int runLength(int first) {
    long sequence = arrivals.sequence(first);
    int length = 1;
    while (first + length < tableLength && holds(first + length, sequence + length)) {
      length++;
    }
    return length;
  }
}
