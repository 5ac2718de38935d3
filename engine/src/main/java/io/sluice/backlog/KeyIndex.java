package io.sluice.backlog;

import static io.sluice.backlog.CallerTable.NONE;

/**
 * Finds the newest entry with a key: a hash table chained through ints, which stores no reference
 * and removes an entry without calling its key. What would make a chain too long goes to {@link
 * Collisions}.
 *
 * <p>An entry is looked for by its <i>code</i>, a scrambled hash with a zero in the lowest bit. The
 * index sets that bit in an entry that takes no more callers, so one comparison tests both.
 *
 * <p>The bulk methods are short loops without an unpredictable branch, since a wrong guess by the
 * processor costs as much as the rest of a caller's way through the engine.
 */
final class KeyIndex {
  private static final int LONGEST_CHAIN = 8;
  private static final int GOLDEN_RATIO = 0x9E3779B9;
  private static final int CLOSED = 1;

  // Each slot has three cells: the next entry in its chain, the number of the cell that names
  // this entry, and its code. Slot 0 ends every chain, and takes the stores meant for no entry.
  private static final int CELLS = 3;
  private static final int NAMED_BY = 1;
  private static final int CODE = 2;

  // Values of NAMED_BY for an entry that is in no chain.
  private static final int ABSENT = 0;
  private static final int COLLIDING = -1;

  private final CallerTable table;
  private final Collisions collisions = new Collisions();

  /** The slots' cells and then the buckets, so that to unlink from either is the same store. */
  private int[] cells = {NONE, ABSENT, CLOSED};

  private int firstBucket = CELLS;
  private int shift;

  /** The length of the chain that the last miss walked. */
  private int walked;

  KeyIndex(CallerTable table) {
    this.table = table;
  }

  static int code(int hash) {
    return (hash * GOLDEN_RATIO) & ~CLOSED;
  }

  /** Makes room for so many slots, of which half hold entries at most. */
  void grow(int length) {
    int[] old = cells;
    int oldLength = firstBucket / CELLS;
    shift = Integer.numberOfLeadingZeros(length - 1) - 1;
    firstBucket = CELLS * length;
    cells = new int[firstBucket + (1 << (Integer.SIZE - shift))];
    System.arraycopy(old, 0, cells, 0, CELLS * oldLength);
    for (int entry = 1; entry < oldLength; entry++) {
      if (old[CELLS * entry + NAMED_BY] > ABSENT) {
        link(entry, old[CELLS * entry + CODE]);
      }
    }
  }

  /** The entry with this key, or {@code NONE}. It throws what the key's methods throw. */
  int find(Object key, int code) {
    int length = 0;
    for (int entry = cells[bucket(code)]; entry != NONE; entry = cells[CELLS * entry]) {
      if ((cells[CELLS * entry + CODE] & ~CLOSED) == code) {
        Object other = table.key(entry);
        if (key == other || key.equals(other)) {
          return entry;
        }
      }
      length++;
    }
    walked = length;
    return collisions.isEmpty() ? NONE : collisions.find(key);
  }

  /** Adds an entry whose key {@link #find} has just missed. If it throws, nothing has changed. */
  void insert(int entry, Object key, int code) {
    if (walked < LONGEST_CHAIN) {
      link(entry, code);
    } else {
      collisions.add(entry, key);
      cells[CELLS * entry + NAMED_BY] = COLLIDING;
      cells[CELLS * entry + CODE] = code;
    }
  }

  /**
   * Sorts a run of callers into those whose bucket begins with an open entry of the same code, and
   * the rest. Both lists keep the callers' order.
   *
   * @param likely gets each of the former as that entry in the upper half and its slot in the lower
   * @return how many are likely
   */
  int probe(int[] codes, int firstSlot, int count, long[] likely, int[] rest) {
    int[] array = cells;
    int buckets = firstBucket;
    int bits = shift;
    int found = 0;
    for (int i = 0; i < count; i++) {
      int code = codes[i];
      int head = array[buckets + (code >>> bits)];
      long difference = Integer.toUnsignedLong(array[CELLS * head + CODE] ^ code);
      likely[found] = ((long) head << 32) + (firstSlot + i);
      rest[i - found] = firstSlot + i;
      found += (int) ((difference - 1) >>> 63);
    }
    return found;
  }

  /**
   * Adds entries from a list for as long as no key has to be compared, and returns where it
   * stopped.
   *
   * @param codes by slot, from {@code firstSlot}
   */
  int insertWhileNew(int[] slots, int from, int end, int[] codes, int firstSlot) {
    if (!collisions.isEmpty()) {
      return from;
    }
    int[] array = cells;
    int buckets = firstBucket;
    int bits = shift;
    int i = from;
    for (; i < end; i++) {
      int entry = slots[i];
      int code = codes[entry - firstSlot];
      int bucket = buckets + (code >>> bits);
      int head = array[bucket];
      // One branch, rarely taken: the chain's first entry has this code, or is not its only one.
      int sameCode = ((array[CELLS * head + CODE] ^ code) >>> 1) - 1;
      if ((sameCode | -array[CELLS * head]) < 0) {
        break;
      }
      link(array, entry, code, bucket, head);
    }
    return i;
  }

  private int bucket(int code) {
    return firstBucket + (code >>> shift);
  }

  private void link(int entry, int code) {
    link(cells, entry, code, bucket(code), cells[bucket(code)]);
  }

  private static void link(int[] cells, int entry, int code, int bucket, int head) {
    cells[CELLS * entry + CODE] = code;
    cells[CELLS * entry + NAMED_BY] = bucket;
    cells[CELLS * entry] = head;
    cells[CELLS * head + NAMED_BY] = CELLS * entry;
    cells[bucket] = entry;
  }

  /** Keeps {@link #probe} from offering an entry to later callers. */
  void close(int entry) {
    cells[CELLS * entry + CODE] |= CLOSED;
  }

  /** Removes an entry, if it is there. */
  void remove(int entry) {
    int namedBy = cells[CELLS * entry + NAMED_BY];
    if (namedBy == COLLIDING) {
      collisions.remove(entry);
      cells[CELLS * entry + NAMED_BY] = ABSENT;
    } else if (namedBy != ABSENT) {
      unlink(cells, entry);
    }
  }

  /** Removes entries that are all there. */
  void removeAll(int[] entries, int count) {
    if (collisions.isEmpty()) {
      int[] array = cells;
      for (int i = 0; i < count; i++) {
        unlink(array, entries[i]);
      }
    } else {
      for (int i = 0; i < count; i++) {
        remove(entries[i]);
      }
    }
  }

  private static void unlink(int[] cells, int entry) {
    int namedBy = cells[CELLS * entry + NAMED_BY];
    int next = cells[CELLS * entry];
    cells[namedBy] = next;
    cells[CELLS * next + NAMED_BY] = namedBy;
    cells[CELLS * entry + NAMED_BY] = ABSENT;
  }

  /** Makes another entry with the same key the one that is found. */
  void replace(int entry, int successor, boolean open) {
    int code = (cells[CELLS * entry + CODE] & ~CLOSED) | (open ? 0 : CLOSED);
    int namedBy = cells[CELLS * entry + NAMED_BY];
    if (namedBy == COLLIDING) {
      collisions.replace(entry, successor, table.key(successor));
      cells[CELLS * entry + NAMED_BY] = ABSENT;
      cells[CELLS * successor + NAMED_BY] = COLLIDING;
      cells[CELLS * successor + CODE] = code;
    } else if (namedBy != ABSENT) {
      unlink(cells, entry);
      link(successor, code);
    }
  }

  void wipe() {
    collisions.clear();
  }
}
