package io.sluice.keys;

import static io.sluice.slots.SlotMap.NONE;

import java.util.function.IntFunction;

/**
 * Finds the newest entry with a key: a hash table chained through ints, which stores no reference
 * and removes an entry without calling its key. What would make a chain too long goes to {@link
 * Collisions}.
 *
 * <p>An entry is looked for by its <i>code</i>, a scrambled hash with a zero in the lowest bit. The
 * code's high bits pick the bucket. A <i>link</i> to an entry is the rest of the code above the
 * entry's slot, so that one load finds both. The lowest bit of that rest is set for an entry that
 * takes no more callers, so one comparison tests that too.
 *
 * <p>The bulk methods are short loops without an unpredictable branch, since a wrong guess by the
 * processor costs as much as the rest of a caller's way through the engine.
 */
public final class KeyIndex {
  private static final int LONGEST_CHAIN = 8;
  private static final int GOLDEN_RATIO = 0x9E3779B9;

  /** Twice an odd number, so that no two salts add the same. */
  private static final int SALT_STEP = 2 * 0x2C1B3C6D;

  // In place of the cell that links to it, for an entry that is in no chain.
  private static final int ABSENT = 0;
  private static final int COLLIDING = -1;

  private final IntFunction<Object> keyOf;
  private final Collisions collisions = new Collisions();

  /**
   * Two cells for each slot: the link to the next entry in its chain, and the index of the cell
   * that links to it. Slot 0 ends every chain, and takes the stores meant for no entry. The buckets
   * follow in the same array, so that to unlink from an entry or a bucket is the same store.
   */
  private int[] cells = {};

  private int firstBucket;
  private int bucketBits;

  /** The length of the chain that the last miss walked. */
  private int walked;

  /** The only entry, if it is not linked yet. It mostly leaves before another key is looked for. */
  private int unlinked;

  private int unlinkedCode;

  /**
   * Makes an index, which must {@link #grow} before its first use.
   *
   * @param keyOf gives the key of an entry that is in the index
   */
  public KeyIndex(IntFunction<Object> keyOf) {
    this.keyOf = keyOf;
  }

  /** Equal keys have one code only if they have one salt, so nothing else need compare salts. */
  public static int code(int hash, int salt) {
    return ((hash * GOLDEN_RATIO) & ~1) + salt * SALT_STEP;
  }

  /** Makes room for so many slots, of which half hold entries at most. */
  public void grow(int length) {
    int[] old = cells;
    int oldFirstBucket = firstBucket;
    int oldBits = bucketBits;
    bucketBits = Integer.SIZE + 1 - Integer.numberOfLeadingZeros(length - 1);
    firstBucket = 2 * length;
    cells = new int[firstBucket + (1 << bucketBits)];
    System.arraycopy(old, 0, cells, 0, oldFirstBucket);
    for (int bucket = 0; oldFirstBucket + bucket < old.length; bucket++) {
      for (int link = old[oldFirstBucket + bucket], entry; link != NONE; link = old[2 * entry]) {
        entry = link & ((1 << oldBits) - 1);
        link(entry, (bucket << -oldBits) | (link >>> oldBits));
      }
    }
  }

  /** The entry with this key, or {@code NONE}. It throws what the key's methods throw. */
  public int find(Object key, int code) {
    linkFirst();
    int length = 0;
    for (int link = cells[bucket(code)]; link != NONE; link = cells[2 * entryOf(link)]) {
      if ((link ^ (code << bucketBits)) >>> (bucketBits + 1) == 0) {
        Object other = keyOf.apply(entryOf(link));
        if (key == other || key.equals(other)) {
          return entryOf(link);
        }
      }
      length++;
    }
    walked = length;
    return collisions.isEmpty() ? NONE : collisions.find(key, code);
  }

  /** Adds an entry to an empty index, and spares it the cache miss on its bucket. */
  public void insertFirst(int entry, int code) {
    unlinked = entry;
    unlinkedCode = code;
  }

  private void linkFirst() {
    if (unlinked != NONE) {
      link(unlinked, unlinkedCode);
      unlinked = NONE;
    }
  }

  /** Adds an entry whose key {@link #find} has just missed. If it throws, nothing has changed. */
  public void insert(int entry, Object key, int code) {
    if (walked < LONGEST_CHAIN) {
      link(entry, code);
    } else {
      collisions.add(entry, key, code);
      cells[2 * entry + 1] = COLLIDING;
    }
  }

  /**
   * Finds for each code the entry that its bucket begins with, if that is open and has the code.
   * What it misses, {@link #find} will find.
   */
  public void probe(int[] codes, int count, int[] entries) {
    int[] array = cells;
    int buckets = firstBucket;
    int bits = bucketBits;
    int shift = Integer.SIZE - bits;
    for (int i = 0; i < count; i++) {
      entries[i] = array[buckets + (codes[i] >>> shift)];
    }
    // Apart from the look-ups, this becomes vector instructions.
    for (int i = 0; i < count; i++) {
      int entry = entries[i] ^ (codes[i] << bits);
      entries[i] = entry & (((entry >>> bits) - 1) >> 31);
    }
  }

  /**
   * Adds entries from a list for as long as no key has to be compared, and returns where it
   * stopped.
   *
   * @param codes by slot, from {@code firstSlot}
   */
  public int insertWhileNew(int[] slots, int from, int end, int[] codes, int firstSlot) {
    linkFirst();
    if (!collisions.isEmpty()) {
      return from;
    }
    int[] array = cells;
    int buckets = firstBucket;
    int bits = bucketBits;
    int mask = (1 << bits) - 1;
    int i = from;
    for (; i < end; i++) {
      int entry = slots[i];
      int code = codes[entry - firstSlot];
      int bucket = buckets + (code >>> -bits);
      int head = array[bucket];
      int link = (code << bits) | entry;
      // One branch, rarely taken: the chain's first entry has this code, or is not its only one.
      int sameCode = ((head ^ link) >>> bits >>> 1) - 1;
      if ((sameCode | -(array[2 * (head & mask)] & mask)) < 0) {
        break;
      }
      array[2 * entry + 1] = bucket;
      array[2 * entry] = head;
      array[2 * (head & mask) + 1] = 2 * entry;
      array[bucket] = link;
    }
    return i;
  }

  private int bucket(int code) {
    return firstBucket + (code >>> -bucketBits);
  }

  private int entryOf(int link) {
    return link & ((1 << bucketBits) - 1);
  }

  private void link(int entry, int code) {
    linkAt(bucket(code), (code << bucketBits) | entry, cells[bucket(code)]);
  }

  /** Makes a cell link to an entry, and that entry to the next. */
  private void linkAt(int cell, int link, int next) {
    cells[2 * entryOf(link) + 1] = cell;
    cells[2 * entryOf(link)] = next;
    cells[2 * entryOf(next) + 1] = 2 * entryOf(link);
    cells[cell] = link;
  }

  /** Keeps {@link #probe} from offering an entry to later callers. */
  public void close(int entry) {
    int cell = cells[2 * entry + 1];
    if (entry == unlinked) {
      unlinkedCode |= 1;
    } else if (cell > ABSENT) {
      cells[cell] |= 1 << bucketBits;
    }
  }

  /** Removes an entry, if it is there. */
  public void remove(int entry) {
    int cell = cells[2 * entry + 1];
    if (entry == unlinked) {
      unlinked = NONE;
    } else if (cell == COLLIDING) {
      collisions.remove(entry);
      cells[2 * entry + 1] = ABSENT;
    } else if (cell != ABSENT) {
      unlink(cells, entry, (1 << bucketBits) - 1);
    }
  }

  /** Removes entries that are all there. */
  public void removeAll(int[] entries, int count) {
    if (unlinked != NONE) {
      unlinked = NONE;
    } else if (collisions.isEmpty()) {
      int[] array = cells;
      int mask = (1 << bucketBits) - 1;
      for (int i = 0; i < count; i++) {
        unlink(array, entries[i], mask);
      }
    } else {
      for (int i = 0; i < count; i++) {
        remove(entries[i]);
      }
    }
  }

  private static void unlink(int[] cells, int entry, int mask) {
    int cell = cells[2 * entry + 1];
    int next = cells[2 * entry];
    cells[2 * entry + 1] = ABSENT;
    cells[cell] = next;
    cells[2 * (next & mask) + 1] = cell;
  }

  /** Makes another entry with the same key the one that is found, and an open one. */
  public void replace(int entry, int successor) {
    int cell = cells[2 * entry + 1];
    cells[2 * entry + 1] = ABSENT;
    if (cell == COLLIDING) {
      collisions.replace(entry, successor, keyOf.apply(successor));
      cells[2 * successor + 1] = COLLIDING;
    } else if (cell != ABSENT) {
      linkAt(cell, (cells[cell] & (-2 << bucketBits)) | successor, cells[2 * entry]);
    }
  }

  public void wipe() {
    collisions.clear();
  }
}
