package io.sluice.slots;

import java.util.Arrays;

/**
 * The state of each slot of the table. It hands out free slots in runs, so that they can be filled
 * by one copy. Each search goes on where the last one ended, where slots have had the longest to
 * come free. A byte for each slot, and not a bit, lets a release be a plain store.
 */
public final class SlotMap {
  /** No slot. Slot 0 is never handed out. */
  public static final int NONE = 0;

  public static final byte FREE = 0;

  /** No handler has been given the caller's entry. */
  public static final byte WAITING = 1;

  /** Its entry has failed, and waits for another try. */
  public static final byte RETRYING = 2;

  /** Its entry is in a batch that will come back to the batcher before anybody is told. */
  public static final byte RUNNING = 3;

  /** Another thread may be telling it at any moment, so the batcher must leave the slot alone. */
  public static final byte HANDED_OVER = 4;

  private static final byte[] ALL_FREE = new byte[1024];

  private byte[] states = new byte[1];
  private int inUse;
  private int cursor = 1;
  private int runLength;

  public void grow(int length) {
    cursor = states.length;
    states = Arrays.copyOf(states, length);
  }

  public int inUse() {
    return inUse;
  }

  public byte state(int slot) {
    return states[slot];
  }

  public void setState(int slot, byte state) {
    states[slot] = state;
  }

  /** The states by slot, for a loop that changes many from one kind of use to another. */
  public byte[] states() {
    return states;
  }

  /** Takes a run of 1 to {@code most} slots and returns its first. One must be free. */
  public int claim(int most) {
    int end = states.length;
    // An engine that keeps up with its callers stays on the same few cache lines.
    int first = cursor == end || inUse == 0 ? 1 : cursor;
    while (states[first] != FREE) {
      first = first + 1 == end ? 1 : first + 1;
    }
    states[first] = WAITING;
    cursor = first + 1;
    if (most > 1) {
      cursor = firstInUse(first + 1, first + Math.min(most, end - first));
      Arrays.fill(states, first, cursor, WAITING);
    }
    runLength = cursor - first;
    inUse += runLength;
    return first;
  }

  /** The length of the run that was claimed last. */
  public int runLength() {
    return runLength;
  }

  public void release(int slot) {
    states[slot] = FREE;
    inUse--;
  }

  public void releaseRun(int first, int count) {
    Arrays.fill(states, first, first + count, FREE);
    inUse -= count;
  }

  /** Counts slots that a loop over {@link #states} has set free. */
  public void released(int count) {
    inUse -= count;
  }

  /** The first slot in use above the given one, or {@code NONE}. */
  public int nextInUse(int slot) {
    int next = slot + 1;
    if (next < states.length && states[next] == FREE) {
      next = firstInUse(next, states.length);
    }
    return next < states.length ? next : NONE;
  }

  /** The first slot in use in a range, or its end. */
  private int firstInUse(int from, int end) {
    for (int at = from; at < end; at += ALL_FREE.length) {
      int length = Math.min(end - at, ALL_FREE.length);
      int offset = Arrays.mismatch(states, at, at + length, ALL_FREE, 0, length);
      if (offset >= 0) {
        return at + offset;
      }
    }
    return end;
  }
}
