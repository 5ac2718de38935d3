package io.sluice.batcher;

import static io.sluice.job.Job.NONE;

import io.sluice.setup.Tuning;
import io.sluice.setup.UserCode;

/**
 * Keeps the waiting entries in one of two lanes, and moves them between the two: {@link Express}
 * while the settings and the callers allow it, and otherwise the general one, which is the {@link
 * ReadyQueue}, the {@link KeyIndex} and the {@link KeyOrder}.
 */
final class Lanes {
  /** Tables' worth of items between a move out of the express lane and the move back. */
  private static final int TABLES_BETWEEN_MOVES = 4;

  final Express express;

  private final Backlog backlog;
  private final CallerTable table;
  private final Flights flights;
  private final UserCode code;
  private boolean allowed;
  private boolean inExpress;
  private int sizeLimit;
  private long itemsBeforeMove;

  Lanes(Backlog backlog, Flights flights, UserCode code) {
    this.backlog = backlog;
    this.table = backlog.table;
    this.flights = flights;
    this.code = code;
    this.express = new Express(table, flights, code, (error, slot) -> backlog.refuse(slot, error));
  }

  /** Whether these settings let entries leave in order of arrival, each batch as full as can be. */
  static boolean allowExpress(UserCode code, Tuning tuning) {
    return code.weigher() == null
        && code.needsKeys(tuning) == code.dedupes()
        && !(code.keepsKeysApart(tuning) && tuning.workers() > 1)
        && tuning.sameKey() != Tuning.SameKey.JOIN
        && !tuning.retry().repeats()
        && tuning.itemTimeoutNanos() == Tuning.OFF
        && tuning.handlerTimeoutNanos() == Tuning.OFF;
  }

  /**
   * Leaves the express lane if its entries could not stay there under the coming settings. A larger
   * table needs a new index, even where a rate's burst keeps the batches at their size.
   */
  void expect(Tuning tuning) {
    if (!allowExpress(code, tuning) || (express.size() > 0 && tuning.tableSize() > table.limit)) {
      useGeneral();
    }
  }

  /** Takes new settings, which it must have been told to {@link #expect} unless it is new. */
  void retune(Tuning tuning, int newSizeLimit) {
    if (inExpress && express.size() == 0) {
      express.open(newSizeLimit);
    } else if (inExpress && newSizeLimit != sizeLimit) {
      useGeneral();
    }
    allowed = allowExpress(code, tuning);
    sizeLimit = newSizeLimit;
    itemsBeforeMove = 0;
    chooseFor(0);
  }

  boolean inExpress() {
    return inExpress;
  }

  /** The entries that could go into the next batches. */
  int ready() {
    return inExpress ? express.size() : backlog.queue.size();
  }

  /** The first of them. */
  int oldest() {
    return inExpress ? express.first().entries[0] : backlog.queue.oldest();
  }

  /** Moves to the express lane for items that are about to come, if that is possible and pays. */
  void chooseFor(int items) {
    if (inExpress || !allowed) {
      return;
    }
    itemsBeforeMove -= items;
    int ready = backlog.queue.size();
    if ((ready == 0 || itemsBeforeMove <= 0) && ready / sizeLimit < Pages.MOST / 2) {
      if (nothingIsHeld()) {
        useExpress();
      }
    }
  }

  private boolean nothingIsHeld() {
    for (int index = 0; index < flights.all().size(); index++) {
      Flight flight = flights.all().get(index);
      if (flight.supervised || flight.holdsKeys || flight.timeoutNanos != Tuning.OFF) {
        return false;
      }
    }
    return backlog.retries.isEmpty()
        && !backlog.index.hasCollisions()
        && backlog.index.size() == (code.dedupes() ? backlog.queue.size() : 0);
  }

  private void useExpress() {
    express.open(sizeLimit);
    while (backlog.queue.size() > 0) {
      int entry = backlog.queue.oldest();
      backlog.queue.remove(entry);
      backlog.order.leave(entry);
      Flight page = express.adopt(entry, backlog.index.hash(entry));

      page.goneFirsts += table.recipient(entry) == null ? 1 : 0;
      for (int slot = table.nextCaller[entry]; slot != NONE; slot = table.nextCaller[slot]) {
        page.followers.add(slot, page.size - 1);
      }
      table.unlink(entry);
    }
    inExpress = true;
  }

  void useGeneral() {
    backlog.openGeneralLane();
    if (!inExpress) {
      return;
    }
    while (express.hasPages()) {
      Flight page = express.first();
      for (int index = 0; index < page.size; index++) {
        int entry = page.entries[index];
        table.open(entry, 0);
        if (table.recipient(entry) == null) {
          table.callerCount[entry]--;
        }
        if (code.dedupes()) {
          backlog.index.adopt(entry, express.hash(index), express.isCrowded());
        }
        backlog.queue.append(entry);
      }
      for (int i = 0; i < page.followers.count; i++) {
        table.append(page.entries[page.followers.entryIndex(i)], page.followers.slot(i));
      }
      flights.recycle(express.removeFirst());
    }
    inExpress = false;
    itemsBeforeMove = (long) TABLES_BETWEEN_MOVES * table.limit;
  }
}
