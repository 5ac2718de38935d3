package io.sluice.batcher;

import static java.util.Objects.requireNonNull;

import io.sluice.job.Followers;
import org.jspecify.annotations.Nullable;

/**
 * The jobs that the express lane's entries will leave in, oldest first. Every page but the last is
 * full, so an entry's rank among those that wait says where it is.
 */
final class Pages {
  static final int MOST = 511;

  /** Makes a division by multiplying exact, for the largest table and the largest batch. */
  private static final int RECIPROCAL_BITS = 24 + 22;

  private final Flights flights;

  // Circular. The lists are the pages' own, and are here to be one load nearer.
  private final @Nullable Flight[] pages = new Flight[MOST + 1];
  private final @Nullable Followers[] lists = new Followers[MOST + 1];

  private int sizeLimit;
  private long reciprocal;
  private int first;
  private int count;
  private int entries;

  /** The number that followers know the first entry by. */
  private int firstEntry;

  Pages(Flights flights) {
    this.flights = flights;
  }

  /** Gets ready for use. There must be no pages. */
  void open(int newSizeLimit) {
    sizeLimit = newSizeLimit;
    reciprocal = (1L << RECIPROCAL_BITS) / sizeLimit + 1;
  }

  int count() {
    return count;
  }

  int entries() {
    return entries;
  }

  /** How many more entries it can take. */
  long room() {
    return (long) MOST * sizeLimit - entries;
  }

  Flight get(int fromFirst) {
    return requireNonNull(pages[(first + fromFirst) & MOST]);
  }

  Flight removeFirst() {
    Flight page = get(0);
    pages[first] = null;
    lists[first] = null;
    first = (first + 1) & MOST;
    count--;
    entries -= page.size;
    firstEntry += page.size;
    return page;
  }

  /** Makes an entry of a caller, and returns its page. */
  Flight add(int slot) {
    Flight page = openPage();
    page.entries[page.size++] = slot;
    entries++;
    return page;
  }

  /** Makes entries of some callers in a row, and returns how many: at least one. */
  int add(int firstSlot, int most) {
    Flight page = openPage();
    int added = Math.min(most, roomOn(page));
    int[] slots = page.entries;
    for (int i = 0, at = page.size; i < added; i++) {
      slots[at + i] = firstSlot + i;
    }
    page.size += added;
    entries += added;
    return added;
  }

  /** Adds the entries that the chains have gained. */
  void catchUpWith(HashChains chains) {
    while (entries < chains.size()) {
      Flight page = openPage();
      int most = Math.min(chains.size() - entries, roomOn(page));
      int added = chains.copySlots(entries, page.entries, page.size, most);
      page.size += added;
      entries += added;
    }
  }

  void addFollower(int slot, int rank) {
    int number = pageNumber(rank);
    get(number).followers.add(slot, rank - number * sizeLimit);
  }

  /** The rank that {@link #deal} takes to mean no entry. */
  int noRank() {
    return count * sizeLimit;
  }

  /**
   * Makes each of some callers in a row a follower of the entry with its rank, or one of the rest.
   */
  void deal(int firstSlot, int[] ranks, int callers, Followers rest) {
    lists[(first + count) & MOST] = rest;
    for (int i = 0; (i = dealWhileRoom(firstSlot, ranks, i, callers)) < callers; ) {
      requireNonNull(lists[(first + pageNumber(ranks[i])) & MOST]).grow();
    }
  }

  /** With no call in the loop, the compiler keeps its state in registers. */
  private int dealWhileRoom(int firstSlot, int[] ranks, int from, int end) {
    @Nullable Followers[] circle = lists;
    long multiplier = reciprocal;
    long firstPage = (long) first << RECIPROCAL_BITS;
    long firstPair = Followers.pair(firstEntry, firstSlot);
    int i = from;
    for (; i < end; i++) {
      long rank = ranks[i];
      int page = (int) ((rank * multiplier + firstPage) >>> RECIPROCAL_BITS);
      if (!requireNonNull(circle[page & (circle.length - 1)]).offer((rank << 32) + firstPair + i)) {
        break;
      }
    }
    return i;
  }

  private int pageNumber(int rank) {
    return (int) ((rank * reciprocal) >>> RECIPROCAL_BITS);
  }

  /** The last page, or a new one, with room for an entry. */
  private Flight openPage() {
    if (count == 0 || get(count - 1).size == sizeLimit) {
      Flight fresh = flights.obtain();
      fresh.followers.firstEntry = firstEntry + entries;
      pages[(first + count) & MOST] = fresh;
      lists[(first + count) & MOST] = fresh.followers;
      count++;
    }
    Flight page = get(count - 1);
    page.ensureEntries(page.size + 1);
    return page;
  }

  private int roomOn(Flight page) {
    return Math.min(sizeLimit, page.entries.length) - page.size;
  }
}
