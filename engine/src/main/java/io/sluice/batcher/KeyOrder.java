package io.sluice.batcher;

import static io.sluice.batcher.CallerTable.PARKED;
import static io.sluice.batcher.CallerTable.READY;
import static io.sluice.job.Job.NONE;

import io.sluice.setup.Tuning;
import io.sluice.setup.Tuning.SameKey;
import io.sluice.setup.UserCode;
import java.util.Arrays;

/**
 * Keeps a key out of two running batches, and its entries in order.
 *
 * <p>The entries with one key form a chain, and the index finds its newest. Running entries stay at
 * the front of their chain, and those behind them are parked outside the ready queue, where they
 * neither count towards a batch nor stand in other keys' way. With one worker and no retries,
 * nothing starts beside a running batch, so entries leave their chains as they are cut.
 */
final class KeyOrder {
  private final CallerTable table;
  private final KeyIndex index;
  private final ReadyQueue queue;
  private final boolean keyed;
  private final boolean dedupes;
  private final boolean exclusive;
  private int[] before = {};
  private int[] after = {};
  private boolean holdsRunning;

  /** How many entries of a key may go in one batch. */
  private int share = 1;

  KeyOrder(CallerTable table, KeyIndex index, ReadyQueue queue, UserCode code, Tuning tuning) {
    this.table = table;
    this.index = index;
    this.queue = queue;
    this.keyed = code.needsKeys(tuning);
    this.dedupes = code.dedupes();
    this.exclusive = code.keepsKeysApart(tuning);
  }

  void grow() {
    before = Arrays.copyOf(before, table.capacity + 1);
    after = Arrays.copyOf(after, table.capacity + 1);
  }

  void retune(Tuning tuning) {
    boolean repeats = tuning.retry().repeats();
    holdsRunning =
        exclusive && (tuning.workers() > 1 || repeats || tuning.sameKey() == SameKey.JOIN);
    // Were two entries of a key in one batch, the first could be retried after the second.
    int next =
        dedupes || repeats ? 1 : holdsRunning ? tuning.batching().maxSize() : Integer.MAX_VALUE;
    if (next == share) {
      return;
    }
    share = next;
    for (int entry = 1; entry < before.length; entry++) {
      if (table.state[entry] == READY && before[entry] == NONE) {
        parkFrom(after[entry]);
        readyFrom(after[entry], share - 1);
      }
    }
  }

  /** Whether a key may be in only one running batch. */
  boolean isExclusive() {
    return exclusive;
  }

  /** Whether the entries of a new batch stay in their chains until it ends. */
  boolean holdsRunning() {
    return holdsRunning;
  }

  /** The next entry with the same key, or {@code NONE}. */
  int after(int entry) {
    return after[entry];
  }

  /** Puts a new entry behind the newest with its key. */
  void follow(int newest, int entry) {
    index.replace(newest, entry);
    link(newest, entry);
    if (share > 1 && table.state[newest] == READY) {
      queue.append(entry);
    } else {
      table.state[entry] = PARKED;
    }
  }

  /** Parks what is behind an entry of a batch whose entries are all marked as running. */
  void hold(int entry) {
    parkFrom(after[entry]);
  }

  /** Puts the entries of a running batch back at the front of the chains that they left. */
  void holdAgain(Flight flight) {
    if (!flight.holdsKeys) {
      flight.holdsKeys = true;
      for (int i = flight.size - 1; i >= 0; i--) {
        holdAgain(flight.entries[i]);
      }
    }
  }

  private void holdAgain(int entry) {
    int oldest;
    try {
      int hash = table.key(entry).hashCode();
      oldest = index.find(table.key(entry), hash);
      if (oldest == NONE) {
        index.insert(entry, table.key(entry), hash);
        return;
      }
    } catch (Throwable e) {
      // A key that has begun to throw cannot be told from others any more.
      return;
    }
    while (before[oldest] != NONE) {
      oldest = before[oldest];
    }
    link(entry, oldest);
    hold(entry);
  }

  /** Takes out the entries that are still in a batch. */
  void leaveAll(Flight flight) {
    for (int i = 0; keyed && i < flight.size; i++) {
      // NONE is in no chain and not in the index.
      leave(flight.entries[i]);
    }
  }

  /** Takes an entry out of its chain, if it is in one, and lets the next go. */
  void leave(int entry) {
    if (!keyed) {
      return;
    }
    int earlier = before[entry];
    int later = after[entry];
    if ((earlier | later) == NONE) {
      index.remove(entry);
    } else {
      unlink(earlier, entry, later);
    }
  }

  private void unlink(int earlier, int entry, int later) {
    before[entry] = NONE;
    after[entry] = NONE;
    if (later == NONE) {
      after[earlier] = NONE;
      index.replace(entry, earlier);
    } else if (earlier == NONE) {
      before[later] = NONE;
      readyFrom(later, share);
    } else {
      link(earlier, later);
    }
  }

  private void link(int earlier, int later) {
    after[earlier] = later;
    before[later] = earlier;
  }

  private void parkFrom(int first) {
    for (int entry = first; table.state[entry] == READY; entry = after[entry]) {
      queue.remove(entry);
      table.state[entry] = PARKED;
    }
  }

  private void readyFrom(int first, int most) {
    int entry = first;
    for (int left = most; left > 0 && table.state[entry] == PARKED; left--) {
      queue.insert(entry);
      entry = after[entry];
    }
  }
}
