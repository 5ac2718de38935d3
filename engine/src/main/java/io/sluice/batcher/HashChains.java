package io.sluice.batcher;

/**
 * The express lane's index. Entries are numbered as they arrive, and a chain runs from newer
 * numbers to older. It ends at the first number that has been retired, so nothing is ever deleted.
 *
 * <p>An entry is looked for by its <i>code</i>, a permutation of its hash. The code's low bits pick
 * the bucket, and a link is the code with a number in their place. An entry's <i>rank</i> is its
 * place among the live ones.
 *
 * <p>The loops are small and have few variables, so that the compiler can keep each in registers
 * and turn those without a look-up into vector instructions.
 */
final class HashChains {
  private static final int BUCKETS_PER_ENTRY = 4;
  private static final int GOLDEN_RATIO = 0x9E3779B9;
  private static final int GOLDEN_RATIO_INVERSE = 0x144CBC89;

  /** The link to each bucket's newest entry. */
  private int[] heads = {};

  // For each live number, circularly: the next link, and its code above its first caller's slot.
  private int[] links = {};
  private long[] entries = {};

  private int bucketBits;
  private int first = 1;
  private int next = 1;

  /** Gets ready for so many live entries. There must be none now. */
  void open(int most) {
    int length = Integer.highestOneBit(2 * most - 1);
    if (links.length < length) {
      heads = new int[BUCKETS_PER_ENTRY * length];
      links = new int[length];
      entries = new long[length];
      bucketBits = Integer.numberOfTrailingZeros(heads.length);
    }
  }

  int size() {
    return next - first;
  }

  void retire(int count) {
    first += count;
  }

  /** Makes sure that so many more entries can be numbered. It keeps ranks, and spoils links. */
  void reserve(int count) {
    if (next + count >= heads.length) {
      int shift = (first - 1) & -links.length;
      renumber(heads, heads.length - 1, shift);
      renumber(links, heads.length - 1, shift);
      first -= shift;
      next -= shift;
    }
  }

  private static void renumber(int[] links, int numberMask, int shift) {
    for (int i = 0; i < links.length; i++) {
      int link = links[i];
      int retired = ((link & numberMask) - shift) >> 31;
      links[i] = (link - shift) & ~retired;
    }
  }

  int code(int hash) {
    return Integer.rotateLeft(hash * GOLDEN_RATIO, bucketBits);
  }

  /** Replaces each hash with its {@link #code}. */
  void encode(int[] hashes, int count) {
    int left = bucketBits;
    int right = Integer.SIZE - left;
    for (int i = 0; i < count; i++) {
      int spread = hashes[i] * GOLDEN_RATIO;
      hashes[i] = spread << left | spread >>> right;
    }
  }

  int hash(int rank) {
    return Integer.rotateRight(codeOf(entries[place(rank)]), bucketBits) * GOLDEN_RATIO_INVERSE;
  }

  /** The slot of an entry's first caller. */
  int slot(int rank) {
    return slotOf(entries[place(rank)]);
  }

  /** Copies the slots of the entries from a rank on, and returns how many: at least one. */
  int copySlots(int rank, int[] into, int at, int most) {
    int from = place(rank);
    int count = Math.min(most, entries.length - from);
    for (int i = 0; i < count; i++) {
      into[at + i] = slotOf(entries[from + i]);
    }
    return count;
  }

  /** The link to the head of a code's chain. */
  int newest(int code) {
    return heads[code & (heads.length - 1)];
  }

  /** The next link in the chain of a live entry. */
  int older(int link) {
    return links[link & (links.length - 1)];
  }

  /** The rank of a link's entry; negative if it has been retired. */
  int rank(int link) {
    return (link & (heads.length - 1)) - first;
  }

  /** Whether the entry of a link in a code's chain has that code. */
  boolean matches(int link, int code) {
    return ((link ^ code) & -heads.length) == 0;
  }

  void add(int code, int slot) {
    int place = next & (links.length - 1);
    links[place] = newest(code);
    entries[place] = candidate(code, slot);
    heads[code & (heads.length - 1)] = (code & -heads.length) | next++;
  }

  /** Finds the rank of the head of each code's chain, if that is live and has the code. */
  void probe(int[] runCodes, int count, int[] ranks, int noRank) {
    int[] buckets = heads;
    for (int i = 0; i < count; i++) {
      ranks[i] = buckets[runCodes[i] & (buckets.length - 1)];
    }
    int codeMask = -buckets.length;
    int oldest = first;
    int live = size();
    for (int i = 0; i < count; i++) {
      // With another code, this is negative or at least the number of live entries.
      int rank = ranks[i] - (runCodes[i] & codeMask) - oldest;
      int found = ((rank - live) & ~rank) >> 31;
      ranks[i] = ((rank - noRank) & found) + noRank;
    }
  }

  /** Adds entries up to the first whose chain has to be walked, and returns where it stopped. */
  int addWhileNew(long[] candidates, int from, int end) {
    int[] buckets = heads;
    int[] chain = links;
    long[] numbered = entries;
    int mask = buckets.length - 1;
    int retired = first - 1;
    int number = next;
    int i = from;
    for (; i < end; i++, number++) {
      long entry = candidates[i];
      int bucket = codeOf(entry) & mask;
      int tag = codeOf(entry) - bucket;
      int head = buckets[bucket];
      int headNumber = head & mask;
      // Negative for yes. One branch, rarely taken, in place of one for each bucket that is in use.
      int headIsLive = retired - headNumber;
      int secondIsLive = retired - (chain[head & (chain.length - 1)] & mask);
      int hasCode = ((head - headNumber - tag) >>> 1) - 1;
      if ((headIsLive & (secondIsLive | hasCode)) < 0) {
        break;
      }
      chain[number & (chain.length - 1)] = head;
      numbered[number & (chain.length - 1)] = entry;
      buckets[bucket] = tag + number;
    }
    next = number;
    return i;
  }

  /** A caller that may become an entry, in the form in which an entry is kept. */
  static long candidate(int code, int slot) {
    return (long) code << 32 | slot;
  }

  static int slotOf(long entry) {
    return (int) entry;
  }

  static int codeOf(long entry) {
    return (int) (entry >>> 32);
  }

  private int place(int rank) {
    return (first + rank) & (links.length - 1);
  }
}
