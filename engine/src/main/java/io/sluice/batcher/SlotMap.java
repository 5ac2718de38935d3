package io.sluice.batcher;

import static io.sluice.job.Job.NONE;

import io.sluice.job.Followers;
import java.util.Arrays;

/**
 * Hands out the slots from 1 to a capacity in runs, so that they can be filled by one copy. Each
 * search goes on where the last one ended, where slots have had the longest to come free. A byte
 * for each slot, and not a bit, lets a release be a plain store.
 */
final class SlotMap {
  private static final byte IN_USE = 1;
  private static final byte[] ALL_FREE = new byte[1024];

  private byte[] marks = new byte[1];
  private int capacity;
  private int available;
  private int cursor = 1;
  private int runLength;

  void grow(int newCapacity) {
    marks = Arrays.copyOf(marks, newCapacity + 1);
    available += newCapacity - capacity;
    capacity = newCapacity;
  }

  int available() {
    return available;
  }

  boolean allFree() {
    return available == capacity;
  }

  /** Takes a run of 1 to {@code most} slots and returns its first. One must be available. */
  int claim(int most) {
    int first = cursor > capacity ? 1 : cursor;
    while (marks[first] == IN_USE) {
      first = first == capacity ? 1 : first + 1;
    }
    cursor = firstInUse(first + 1, first + Math.min(most, capacity + 1 - first));
    Arrays.fill(marks, first, cursor, IN_USE);
    runLength = cursor - first;
    available -= runLength;
    return first;
  }

  /** The length of the run that was claimed last. */
  int runLength() {
    return runLength;
  }

  void release(int slot) {
    marks[slot] = 0;
    available++;
  }

  void releaseRun(int first, int count) {
    Arrays.fill(marks, first, first + count, (byte) 0);
    available += count;
  }

  void releaseEach(int[] slots, int count) {
    byte[] array = marks;
    for (int i = 0; i < count; i++) {
      array[slots[i]] = 0;
    }
    available += count;
  }

  /** Releases the slots of some {@link Followers}. */
  void releaseEach(long[] pairs, int count) {
    byte[] array = marks;
    for (int i = 0; i < count; i++) {
      array[Followers.slotOf(pairs[i])] = 0;
    }
    available += count;
  }

  /** The first slot in use above the given one, or {@code NONE}. */
  int nextInUse(int slot) {
    int next = firstInUse(slot + 1, capacity + 1);
    return next <= capacity ? next : NONE;
  }

  /** The first slot in use in a range, or its end. */
  private int firstInUse(int from, int end) {
    for (int at = from; at < end; at += ALL_FREE.length) {
      int length = Math.min(end - at, ALL_FREE.length);
      int offset = Arrays.mismatch(marks, at, at + length, ALL_FREE, 0, length);
      if (offset >= 0) {
        return at + offset;
      }
    }
    return end;
  }
}
