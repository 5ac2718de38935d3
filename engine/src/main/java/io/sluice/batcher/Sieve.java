package io.sluice.batcher;

import static java.util.Objects.requireNonNull;

import io.sluice.job.Followers;
import io.sluice.job.Nulls;
import io.sluice.setup.UserCode;
import java.util.Arrays;
import java.util.function.BinaryOperator;
import java.util.function.Function;
import java.util.function.ObjIntConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Makes each of a run of callers a new entry on the {@link Pages}, or a follower of a waiting one.
 *
 * <p>Which it will be cannot be predicted, and a wrong guess by the processor costs as much as the
 * rest of the caller's way. So a run goes through passes whose branches can be predicted: callers
 * are dealt to the pages by hash alone, then their keys are compared, and the rest are placed in
 * order. The callers with one key all take the same way, and so stay in order too.
 */
final class Sieve {
  private static final int LONGEST_RUN = 512;
  private static final int SHORTEST_FOR_PASSES = 8;

  /** With fewer followers than one in so many, it is cheaper to stumble over each. */
  private static final int RARE = 24;

  private static final int LONGEST_CHAIN = 12;

  private final CallerTable table;
  private final Pages pages;
  private final HashChains chains;
  private final ObjIntConsumer<Throwable> refuse;
  private final @Nullable Function<Object, ?> keyFunction;
  private final @Nullable BinaryOperator<Object> merge;

  /** For each caller of the run: its hash, and then its code. */
  private final int[] codes = new int[LONGEST_RUN];

  private final int[] ranks = new int[LONGEST_RUN];
  private final int[] followersBefore = new int[Pages.MOST];

  /** Where the deal puts the callers that follow nobody. Only their slots count. */
  private final Followers rest = new Followers();

  /** The callers that may be new entries, in order; see {@link HashChains#candidate}. */
  private final long[] candidates = new long[LONGEST_RUN];

  /** Keys on their way to the table, where one copy costs less than a store for each. */
  private @Nullable Object[] newKeys = {};

  private boolean followersAreRare;
  private boolean crowded;
  private long merged;

  /**
   * Makes a sieve.
   *
   * @param refuse fails the caller in a slot, whose key or merge has thrown
   */
  Sieve(
      CallerTable table,
      Pages pages,
      HashChains chains,
      UserCode code,
      ObjIntConsumer<Throwable> refuse) {
    this.table = table;
    this.pages = pages;
    this.chains = chains;
    this.refuse = refuse;
    this.keyFunction = code.key();
    this.merge = code.merge();
    rest.pairs = new long[LONGEST_RUN];
    renew();
  }

  void renew() {
    if (keyFunction != null) {
      newKeys = new Object[LONGEST_RUN];
    }
  }

  void open() {
    crowded = false;
    chains.open(table.limit);
  }

  /** Whether too many keys have come to share a chain. */
  boolean isCrowded() {
    return crowded;
  }

  long merged() {
    return merged;
  }

  /** Places some callers in a row, and returns how many: at least one. */
  int place(int from, int most) {
    if (most < SHORTEST_FOR_PASSES) {
      placeAlone(from);
      return 1;
    }
    int length = Math.min(most, LONGEST_RUN);
    int count = hashAll(from, length);
    placeInPasses(from, count);
    return Math.min(count + 1, length);
  }

  private void placeAlone(int slot) {
    int hash;
    try {
      Object key = Intake.keyOf(table.item(slot), keyFunction);
      hash = key.hashCode();
      if (keyFunction != null) {
        table.keys[slot] = key;
      }
    } catch (Throwable e) {
      refuse(slot, e);
      return;
    }
    chains.reserve(1);
    placeOne(slot, chains.code(hash));
    if (pages.entries() < chains.size()) {
      pages.add(slot);
    }
  }

  private void placeInPasses(int from, int count) {
    long mergedBefore = merged;
    chains.reserve(count);
    chains.encode(codes, count);
    int left = followersAreRare || count < pages.count() ? listAll(from, count) : deal(from, count);
    for (int i = 0; i < left; i++) {
      i = chains.addWhileNew(candidates, i, left);
      if (i < left) {
        placeOne(HashChains.slotOf(candidates[i]), HashChains.codeOf(candidates[i]));
      }
    }
    pages.catchUpWith(chains);
    followersAreRare = RARE * (merged - mergedBefore) < count;
  }

  /** Returns how many it hashed. If they are not all, the next has been refused. */
  private int hashAll(int from, int count) {
    Function<Object, ?> function = keyFunction;
    @Nullable Object[] callers = table.callers;
    @Nullable Object[] keys = newKeys;
    int[] hashes = codes;
    int i = 0;
    try {
      for (; i < count; i++) {
        Object key = Intake.keyOf(requireNonNull(callers[2 * (from + i)]), function);
        hashes[i] = key.hashCode();
        if (function != null) {
          keys[i] = key;
        }
      }
    } catch (Throwable e) {
      refuse(from + i, e);
    } finally {
      if (function != null) {
        System.arraycopy(keys, 0, table.keys, from, i);
        Nulls.fill(keys, 0, i);
      }
    }
    return i;
  }

  private int listAll(int from, int count) {
    long[] list = candidates;
    int[] runCodes = codes;
    for (int i = 0; i < count; i++) {
      list[i] = HashChains.candidate(runCodes[i], from + i);
    }
    return count;
  }

  /**
   * Places the followers of the chains' heads, lists the others, and returns how many those are.
   */
  private int deal(int from, int count) {
    for (int number = 0; number < pages.count(); number++) {
      followersBefore[number] = pages.get(number).followers.count;
    }
    rest.count = 0;
    chains.probe(codes, count, ranks, pages.noRank());
    pages.deal(from, ranks, count, rest);
    int inOrder = rest.count;
    for (int number = 0; number < pages.count(); number++) {
      confirm(pages.get(number), followersBefore[number]);
    }
    if (rest.count > inOrder) {
      // Those that the comparison turned down have another entry number than those dealt here.
      for (int i = 0; i < rest.count; i++) {
        rest.pairs[i] = rest.slot(i);
      }
      Arrays.sort(rest.pairs, 0, rest.count);
    }
    long[] pairs = rest.pairs;
    for (int i = 0, end = rest.count; i < end; i++) {
      int slot = Followers.slotOf(pairs[i]);
      candidates[i] = HashChains.candidate(codes[slot - from], slot);
    }
    return rest.count;
  }

  /** Keeps those of a page's newest followers whose keys are equal too, and that can be merged. */
  private void confirm(Flight page, int from) {
    Followers followers = page.followers;
    int kept = from;
    for (int i = from; i < followers.count; i++) {
      int stop = passEqual(page, i);
      if (kept == i && merge == null && keyFunction == null) {
        kept = stop;
      } else {
        for (; i < stop; i++) {
          if (fold(page.entries[followers.entryIndex(i)], followers.slot(i))) {
            followers.pairs[kept++] = followers.pairs[i];
          }
        }
      }
      i = stop;
    }
    followers.count = kept;
    merged += kept - from;
  }

  /**
   * Returns the first follower without its entry's key, having refused it or put it among the rest.
   */
  private int passEqual(Flight page, int from) {
    @Nullable Object[] keys = table.hasKeys ? table.keys : table.callers;
    int spacing = table.hasKeys ? 1 : 2;
    int[] entries = page.entries;
    long[] pairs = page.followers.pairs;
    int firstEntry = page.followers.firstEntry;
    int i = from;
    try {
      for (int end = page.followers.count; i < end; i++) {
        Object key = keys[spacing * Followers.slotOf(pairs[i])];
        Object other = keys[spacing * entries[Followers.entryOf(pairs[i]) - firstEntry]];
        if (key != other && !requireNonNull(key).equals(other)) {
          rest.add(Followers.slotOf(pairs[i]), 0);
          break;
        }
      }
    } catch (Throwable e) {
      refuse(Followers.slotOf(pairs[i]), e);
    }
    return i;
  }

  private void placeOne(int slot, int code) {
    int length = 0;
    for (int link = chains.newest(code); chains.rank(link) >= 0; link = chains.older(link)) {
      if (chains.matches(link, code) && settle(slot, chains.rank(link))) {
        return;
      }
      length++;
    }
    crowded |= length >= LONGEST_CHAIN;
    chains.add(code, slot);
  }

  /** Returns true if the caller has become a follower of that entry, or has been refused. */
  private boolean settle(int slot, int rank) {
    int entry = chains.slot(rank);
    Object key = table.key(slot);
    Object other = table.key(entry);
    try {
      if (key != other && !key.equals(other)) {
        return false;
      }
    } catch (Throwable e) {
      refuse(slot, e);
      return true;
    }
    if (fold(entry, slot)) {
      if (rank >= pages.entries()) {
        pages.catchUpWith(chains);
      }
      pages.addFollower(slot, rank);
      merged++;
    }
    return true;
  }

  /** Merges a caller's item into its entry, and returns false if it has been refused instead. */
  private boolean fold(int entry, int slot) {
    if (merge != null) {
      try {
        Object value = merge.apply(table.value(entry), table.item(slot));
        table.values[entry] = requireNonNull(value, Intake.NULL_MERGE);
      } catch (Throwable e) {
        refuse(slot, e);
        return false;
      }
    }
    forgetKey(slot);
    return true;
  }

  private void refuse(int slot, Throwable error) {
    forgetKey(slot);
    refuse.accept(error, slot);
  }

  private void forgetKey(int slot) {
    if (keyFunction != null) {
      table.keys[slot] = null;
    }
  }
}
