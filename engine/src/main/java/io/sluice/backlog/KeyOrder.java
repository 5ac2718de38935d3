package io.sluice.backlog;

import static io.sluice.slots.SlotMap.NONE;

import io.sluice.keys.KeyIndex;
import io.sluice.setup.EngineSettings;
import io.sluice.setup.UserCode;
import io.sluice.slots.SlotMap;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import java.util.function.IntPredicate;

/**
 * Keeps a key out of two running batches, and its entries in order.
 *
 * <p>The entries with one key form a chain, and the {@link KeyIndex} finds its newest. Running
 * entries stay at the front of their chain, and block those behind them in the {@link EntryQueue}.
 * With one worker, no retries and no {@code same-key=join}, nothing meets a running batch, so
 * entries leave their chains as they are cut.
 */
final class KeyOrder {
  private final CallerTable table;
  private final SlotMap slots;
  private final KeyIndex index;
  private final Partitions partitions;
  private final boolean keyed;
  private final boolean dedupes;
  private final boolean exclusive;

  // For each entry, its neighbours in its chain. Empty until a key first has two entries.
  private int[] before = {};
  private int[] after = {};
  private int tableLength;

  private boolean holdsRunning;

  /** How many entries of a key may go in one batch. */
  private int share = 1;

  KeyOrder(
      CallerTable table,
      SlotMap slots,
      KeyIndex index,
      Partitions partitions,
      UserCode code,
      EngineSettings settings) {
    this.table = table;
    this.slots = slots;
    this.index = index;
    this.partitions = partitions;
    this.keyed = code.needsKeys(settings);
    this.dedupes = code.dedupes();
    this.exclusive = code.keepsKeysApart(settings);
  }

  void grow(int length) {
    tableLength = length;
    if (before.length > 0) {
      allocate();
    }
  }

  private void allocate() {
    before = Arrays.copyOf(before, tableLength);
    after = Arrays.copyOf(after, tableLength);
  }

  void reconfigure(EngineSettings settings) {
    boolean repeats = settings.retry().repeats();
    holdsRunning =
        exclusive
            && (settings.workers() > 1
                || repeats
                || settings.sameKey() == EngineSettings.SameKey.JOIN);
    // Were two entries of a key in one batch, the first could be retried after the second.
    int next =
        dedupes || repeats ? 1 : holdsRunning ? settings.batching().maxSize() : Integer.MAX_VALUE;
    if (next == share) {
      return;
    }
    share = next;
    for (int entry = 1; entry < before.length; entry++) {
      if (after[entry] != NONE && before[entry] == NONE && isReady(entry)) {
        blockFrom(after[entry]);
        unblockFrom(after[entry], share - 1);
      }
    }
  }

  /** Whether the entries of a new batch stay in their chains until it ends. */
  boolean holdsRunning() {
    return holdsRunning;
  }

  /** See {@link Backlog#newKeyFilter}. */
  IntPredicate newKeyFilter() {
    if (!dedupes || exclusive) {
      return entry -> true;
    }
    Set<Object> keys = new HashSet<>();
    return entry -> {
      try {
        return keys.add(table.key(entry));
      } catch (Throwable e) {
        // A key that has begun to throw cannot be told from others any more.
        return true;
      }
    };
  }

  /** The next entry with the same key, or {@code NONE}. */
  int after(int entry) {
    return after.length == 0 ? NONE : after[entry];
  }

  /** Puts a new entry behind the newest with its key, and returns whether it is ready. */
  boolean follow(int newest, int entry) {
    index.replace(newest, entry);
    link(newest, entry);
    return share > 1 && isReady(newest);
  }

  /** Keeps the keys of a batch that has just been cut from running again until it ends. */
  void hold(BatchSlots batch) {
    for (int i = 0; i < batch.size; i++) {
      index.close(batch.entries[i]);
    }
    for (int i = 0; !dedupes && i < batch.size; i++) {
      blockFrom(after(batch.entries[i]));
    }
  }

  /** Lets go of the keys of a batch that has just been cut. */
  void releaseAtCut(BatchSlots batch) {
    if (dedupes) {
      // An entry that takes every new caller of its key is alone in its chain once it is ready.
      index.removeAll(batch.entries, batch.size);
    } else {
      leaveAll(batch);
    }
  }

  /** Puts the entries of a running batch back at the front of the chains that they left. */
  void holdAgain(BatchSlots batch) {
    for (int i = batch.size - 1; i >= 0; i--) {
      holdAgain(batch.entries[i]);
    }
  }

  private void holdAgain(int entry) {
    int oldest;
    try {
      int code = KeyIndex.code(table.key(entry).hashCode(), partitions.salt(entry));
      oldest = index.find(table.key(entry), code);
      if (oldest == NONE) {
        index.insert(entry, table.key(entry), code);
        index.close(entry);
        return;
      }
    } catch (Throwable e) {
      // A key that has begun to throw cannot be told from others any more.
      return;
    }
    while (before.length > 0 && before[oldest] != NONE) {
      oldest = before[oldest];
    }
    link(entry, oldest);
    blockFrom(oldest);
  }

  /** Takes out the entries that are still in a batch. */
  void leaveAll(BatchSlots batch) {
    for (int i = 0; keyed && i < batch.size; i++) {
      if (batch.entries[i] != NONE) {
        leave(batch.entries[i]);
      }
    }
  }

  /** Takes an entry out of its chain, if it is in one, and lets the next go. */
  void leave(int entry) {
    if (before.length > 0 && (before[entry] | after[entry]) != NONE) {
      unlink(before[entry], entry, after[entry]);
    } else if (keyed) {
      index.remove(entry);
    }
  }

  private void unlink(int earlier, int entry, int later) {
    before[entry] = NONE;
    after[entry] = NONE;
    if (later == NONE) {
      after[earlier] = NONE;
      index.replace(entry, earlier);
      if (!isWaiting(earlier)) {
        index.close(earlier);
      }
    } else if (earlier == NONE) {
      before[later] = NONE;
      unblockFrom(later, share);
    } else {
      link(earlier, later);
    }
  }

  private void link(int earlier, int later) {
    if (before.length == 0) {
      allocate();
    }
    after[earlier] = later;
    before[later] = earlier;
  }

  private void blockFrom(int first) {
    for (int entry = first; isReady(entry); entry = after[entry]) {
      partitions.of(entry).queue.block(entry);
    }
  }

  private void unblockFrom(int first, int most) {
    int entry = first;
    for (int left = most; left > 0 && isWaiting(entry) && !isReady(entry); left--) {
      partitions.of(entry).queue.unblock(entry);
      partitions.change(partitions.of(entry));
      entry = after[entry];
    }
  }

  private boolean isWaiting(int entry) {
    return entry != NONE && slots.state(entry) == SlotMap.WAITING;
  }

  private boolean isReady(int entry) {
    return isWaiting(entry) && partitions.of(entry).queue.isReady(entry);
  }
}
