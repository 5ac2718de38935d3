package io.sluice.batcher;

import io.sluice.setup.UserCode;
import java.util.function.ObjIntConsumer;

/**
 * Holds the waiting entries for as long as they leave strictly in order, a full batch at a time.
 * Then an entry's batch is known when it arrives, so it is written straight into that job, its
 * page, and a cut only hands the first page over.
 */
final class Express {
  private final boolean dedupes;
  private final Pages pages;
  private final HashChains chains = new HashChains();
  private final Sieve sieve;

  /**
   * Starts empty.
   *
   * @param refuse fails the caller in a slot, whose key or merge has thrown
   */
  Express(CallerTable table, Flights flights, UserCode code, ObjIntConsumer<Throwable> refuse) {
    this.dedupes = code.dedupes();
    this.pages = new Pages(flights);
    this.sieve = new Sieve(table, pages, chains, code, refuse);
  }

  /** Gets ready for use. It must be empty. */
  void open(int sizeLimit) {
    pages.open(sizeLimit);
    if (dedupes) {
      sieve.open();
    }
  }

  /** See {@link Renewal}. */
  void renew() {
    sieve.renew();
  }

  int size() {
    return pages.entries();
  }

  /** The callers that have been merged here. */
  long merged() {
    return sieve.merged();
  }

  boolean hasPages() {
    return pages.count() > 0;
  }

  /** The next batch, if there are entries. */
  Flight first() {
    return pages.get(0);
  }

  /** The hash code of an entry of the first page. */
  int hash(int index) {
    return chains.hash(index);
  }

  Flight removeFirst() {
    Flight page = pages.removeFirst();
    if (dedupes) {
      chains.retire(page.size);
    }
    return page;
  }

  /** Whether too many keys have come to share a chain. */
  boolean isCrowded() {
    return sieve.isCrowded();
  }

  /** Places the callers in a range of slots, and returns the first that it could not. */
  int place(int from, int end) {
    int slot = from;
    while (slot < end && !sieve.isCrowded() && pages.room() > 0) {
      int most = (int) Math.min(end - slot, pages.room());
      slot += dedupes ? sieve.place(slot, most) : pages.add(slot, most);
    }
    return slot;
  }

  /** Adds an entry that is known to be new, and returns its page. There must be pages to spare. */
  Flight adopt(int slot, int hash) {
    if (dedupes) {
      chains.reserve(1);
      chains.add(chains.code(hash), slot);
    }
    return pages.add(slot);
  }
}
