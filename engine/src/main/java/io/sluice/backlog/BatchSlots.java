package io.sluice.backlog;

import static io.sluice.slots.SlotMap.NONE;

import java.util.Arrays;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * The slots of one batch: its entries, and their followers, which are the callers that are not
 * first in their entries. The batcher fills it in, and those who run and deliver the batch read it.
 */
public final class BatchSlots {
  private static final int FIRST_CAPACITY = 8;

  /** With room for its header the array takes a power of two, and so fills G1's regions. */
  private static final int HEADER_LONGS = 4;

  int[] entries = new int[FIRST_CAPACITY];
  int size;

  /** The entries that have been replaced by {@code NONE}. */
  int removed;

  /** For each follower: its entry's index in the upper half, and its slot in the lower. */
  long[] followers = new long[HEADER_LONGS];

  int followerCount;

  /** The indexes of the entries whose first caller had left when the batch was cut, if any had. */
  @Nullable BitSet goneFirsts;

  public static int slotOf(long follower) {
    return (int) follower;
  }

  /** The index of a follower's entry. */
  public static int indexOf(long follower) {
    return (int) (follower >>> 32);
  }

  /** The entries' slots, for a loop that only reads them. */
  public int[] entries() {
    return entries;
  }

  /** The followers, for a loop that only reads them. */
  public long[] followers() {
    return followers;
  }

  public int size() {
    return size;
  }

  /** At least the size, and steady from one batch to the next. */
  public int capacity() {
    return entries.length;
  }

  /** An entry's slot; {@code NONE} once it has been removed. */
  public int entry(int index) {
    return entries[index];
  }

  public int followerCount() {
    return followerCount;
  }

  public int followerSlot(int follower) {
    return slotOf(followers[follower]);
  }

  public int followerIndex(int follower) {
    return indexOf(followers[follower]);
  }

  /** The callers that had not left when the batch was cut. */
  public int callers() {
    return size + followerCount - (goneFirsts == null ? 0 : goneFirsts.cardinality());
  }

  /** Writes, for each entry, how many of its callers had not left at the cut. */
  public void countCallers(int[] counts) {
    for (int index = 0; index < size; index++) {
      counts[index] = goneFirsts != null && goneFirsts.get(index) ? 0 : 1;
    }
    for (int i = 0; i < followerCount; i++) {
      counts[followerIndex(i)]++;
    }
  }

  /** Takes an entry out, so that the batch's delivery passes over it, and returns its slot. */
  public int remove(int index) {
    int entry = entries[index];
    entries[index] = NONE;
    removed++;
    return entry;
  }

  /** Empties it, and makes room for so many entries. */
  public void open(int most) {
    if (most > entries.length) {
      entries = new int[Integer.highestOneBit(2 * most - 1)];
    }
    size = 0;
    removed = 0;
    followerCount = 0;
    goneFirsts = null;
  }

  public void add(int entry) {
    if (size == entries.length) {
      entries = Arrays.copyOf(entries, 2 * size);
    }
    entries[size++] = entry;
  }

  /** About how many ints of memory it takes. */
  public int footprint() {
    return entries.length + 2 * followers.length;
  }

  void growFollowers() {
    followers = Arrays.copyOf(followers, 2 * followers.length + HEADER_LONGS);
  }

  /** Whether the entries are enough consecutive slots to be freed in bulk. */
  boolean entriesAreInARow() {
    int[] slots = entries;
    int count = size;
    if (count < FIRST_CAPACITY || removed > 0 || slots[count - 1] - slots[0] != count - 1) {
      return false;
    }
    int gaps = 0;
    for (int index = 1; index < count; index++) {
      gaps |= slots[index] - slots[index - 1] - 1;
    }
    return gaps == 0;
  }
}
