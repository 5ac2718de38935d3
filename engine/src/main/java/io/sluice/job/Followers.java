package io.sluice.job;

import java.util.Arrays;

/**
 * The callers of a job that are not first in their entries. Each is a pair in a long: its entry's
 * number above its slot. The entries are numbered from any {@link #firstEntry}, and may wrap round.
 */
public final class Followers {
  /** With room for its header the array takes a power of two, and so fills G1's regions. */
  private static final int HEADER_LONGS = 4;

  public long[] pairs = {};
  public int count;
  public int firstEntry;

  public static int slotOf(long pair) {
    return (int) pair;
  }

  public static int entryOf(long pair) {
    return (int) (pair >>> 32);
  }

  public static long pair(int entry, int slot) {
    return (long) entry << 32 | slot;
  }

  public int slot(int follower) {
    return slotOf(pairs[follower]);
  }

  /** The index in the job of a follower's entry. */
  public int entryIndex(int follower) {
    return entryOf(pairs[follower]) - firstEntry;
  }

  public void add(int slot, int entryIndex) {
    while (!offer(pair(firstEntry + entryIndex, slot))) {
      grow();
    }
  }

  /** Adds a pair unless the list would have to grow. */
  public boolean offer(long pair) {
    long[] list = pairs;
    int at = count;
    if (at >= list.length) {
      return false;
    }
    list[at] = pair;
    count = at + 1;
    return true;
  }

  public void grow() {
    pairs = Arrays.copyOf(pairs, 2 * pairs.length + HEADER_LONGS);
  }
}
