package io.sluice.backlog;

import static io.sluice.slots.SlotMap.NONE;
import static java.util.Objects.requireNonNull;

import io.sluice.keys.KeyIndex;
import io.sluice.setup.EngineSettings;
import io.sluice.setup.Failure;
import io.sluice.setup.Nulls;
import io.sluice.setup.UserCode;
import java.util.Arrays;
import java.util.function.BinaryOperator;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Makes each new caller an entry of its own, or a follower of the entry that has its key. For each
 * caller, the user's functions run before anything is changed, so one that throws harms no other.
 *
 * <p>Which of the two a caller will be cannot be predicted, and a wrong guess by the processor
 * costs as much as the rest of the caller's way. So a long run goes through passes whose branches
 * can be predicted: hash the keys, find the likely followers by hash alone, compare their keys, and
 * place the rest in order. The callers with one key all take the same way, and stay in order.
 */
final class Deduplicator {
  private static final int LONGEST_RUN = 512;
  private static final int SHORTEST_FOR_PASSES = 8;

  /** If under 1 in 24 callers is a duplicate, the branch predicts well and one pass beats three. */
  private static final int RARE = 24;

  /** Keeps the weight of a full table within a long. */
  private static final long HEAVIEST = 100_000_000_000L;

  private final Backlog backlog;
  private final CallerTable table;
  private final CallerLists lists;
  private final KeyIndex index;
  private final KeyOrder order;
  private final Partitions partitions;
  private final @Nullable Function<Object, ?> keyFunction;
  private final @Nullable BinaryOperator<Object> merge;
  private final @Nullable ToLongFunction<Object> weigher;
  private final boolean keyed;
  private final boolean dedupes;
  private final boolean joins;

  // What one pass leaves for the next.
  private final int[] codes = new int[LONGEST_RUN];
  private final int[] probed = new int[LONGEST_RUN];

  /** For each likely follower: its entry in the upper half, and its slot in the lower. */
  private final long[] likely = new long[LONGEST_RUN];

  private final int[] rest = new int[LONGEST_RUN];
  private int restCount;

  /** Keys on their way to the table, where one copy costs less than a store for each. */
  private @Nullable Object[] newKeys = {};

  private boolean followersAreRare;
  private long merged;

  Deduplicator(Backlog backlog, UserCode code, EngineSettings settings) {
    this.backlog = backlog;
    this.table = backlog.table;
    this.lists = backlog.lists;
    this.index = backlog.index;
    this.order = backlog.order;
    this.partitions = backlog.partitions();
    this.keyFunction = code.key();
    this.merge = code.merge();
    this.weigher = code.weigher();
    this.keyed = code.needsKeys(settings);
    this.dedupes = code.dedupes();
    this.joins = code.joins(settings);
    renew();
  }

  /** Replaces the array that takes a reference for each caller; G1 stores faster in a new one. */
  void renew() {
    if (keyFunction != null) {
      newKeys = new Object[LONGEST_RUN];
    }
  }

  /** The callers that have become followers so far. */
  long merged() {
    return merged;
  }

  /** Places the callers in a range of slots. */
  void place(int from, int end) {
    for (int slot = from; slot < end; ) {
      int count = Math.min(end - slot, LONGEST_RUN);
      if (count < SHORTEST_FOR_PASSES || keyed != dedupes || (weigher != null && !keyed)) {
        placeAlone(slot++);
      } else if (keyed) {
        int hashed = hashAll(slot, count);
        placeInPasses(slot, hashed);
        slot += Math.min(hashed + 1, count);
      } else {
        lists.open(slot, slot + count);
        listAll(slot, count);
        enqueueRest(false);
        slot += count;
      }
    }
  }

  /** Stores an item's key, and returns its code without a salt. It throws what the key throws. */
  int storeKey(int slot, Object item) {
    if (!keyed) {
      return 0;
    }
    Object key = keyOf(item, keyFunction);
    int code = KeyIndex.code(key.hashCode(), 0);
    table.setKey(slot, key);
    return code;
  }

  private void placeAlone(int slot) {
    lists.open(slot, slot + 1);
    int entry = slot;
    try {
      if (keyed) {
        int code = storeKey(slot, requireNonNull(table.item(slot)));
        entry = placeByKey(slot, code + KeyIndex.code(0, partitions.salt(slot)));
      } else {
        table.setWeight(slot, weigh(table.item(slot)));
      }
    } catch (Throwable e) {
      backlog.refuse(slot, new Failure(e));
      return;
    }
    if (entry != NONE) {
      partitions.of(slot).queue.append(entry);
    }
  }

  /**
   * Returns what the queue is to get: the slot for a ready entry, its complement for a blocked one,
   * or {@code NONE}. It throws what the user's functions throw.
   */
  private int placeByKey(int slot, int code) {
    if (backlog.hasOneCaller()) {
      table.setWeight(slot, weigh(table.item(slot)));
      index.insertFirst(slot, code);
      return slot;
    }
    Object key = table.key(slot);
    int newest = index.find(key, code);
    if (newest == NONE) {
      table.setWeight(slot, weigh(table.item(slot)));
      index.insert(slot, key, code);
      return slot;
    }
    if (dedupes && backlog.isUnseen(newest)) {
      fold(newest, slot);
      follow(newest, slot);
      return NONE;
    }
    Failure refusal = backlog.refusalBehind(newest);
    if (refusal != null) {
      backlog.refuse(slot, refusal);
      return NONE;
    }
    // An entry without callers may be one that has timed out, and has no outcome to come.
    if (joins && backlog.hasCallers(newest)) {
      follow(newest, slot);
      backlog.joined(newest, slot);
      return NONE;
    }
    table.setWeight(slot, weigh(table.item(slot)));
    return order.follow(newest, slot) ? slot : ~slot;
  }

  private void follow(int entry, int slot) {
    table.setKey(slot, null);
    lists.append(entry, slot);
    merged++;
  }

  /** Returns how many it hashed. If they are not all, the next has been refused. */
  private int hashAll(int from, int count) {
    Function<Object, ?> function = keyFunction;
    @Nullable Object[] callers = table.callers();
    @Nullable Object[] keys = newKeys;
    int[] runCodes = codes;
    int i = 0;
    try {
      for (; i < count; i++) {
        Object key = keyOf(requireNonNull(callers[2 * (from + i)]), function);
        runCodes[i] = KeyIndex.code(key.hashCode(), 0);
        if (function != null) {
          keys[i] = key;
        }
      }
    } catch (Throwable e) {
      backlog.refuse(from + i, new Failure(e));
    } finally {
      if (function != null) {
        System.arraycopy(keys, 0, table.keys(), from, i);
        Nulls.fill(keys, 0, i);
      }
    }
    return i;
  }

  private void placeInPasses(int from, int count) {
    for (int i = 0; partitions.areMany() && i < count; i++) {
      codes[i] += KeyIndex.code(0, partitions.salt(from + i));
    }
    long mergedBefore = merged;
    if (followersAreRare) {
      listAll(from, count);
    } else {
      index.probe(codes, count, probed);
      int found = split(from, count);
      restCount = count - found;
      int confirmed = confirm(found);
      lists.append(likely, confirmed);
      merged += confirmed;
      if (restCount > count - found) {
        Arrays.sort(rest, 0, restCount);
      }
    }
    if (weigher == null) {
      placeRest(from);
    } else {
      placeRestWeighed(from);
    }
    followersAreRare = RARE * (merged - mergedBefore) < count;
  }

  /** Lists the likely followers and the rest, each in order, and returns how many are likely. */
  private int split(int from, int count) {
    int[] entries = probed;
    long[] pairs = likely;
    int[] others = rest;
    int found = 0;
    for (int i = 0; i < count; i++) {
      int entry = entries[i];
      pairs[found] = ((long) entry << 32) + (from + i);
      others[i - found] = from + i;
      found += -entry >>> 31;
    }
    return found;
  }

  private void listAll(int from, int count) {
    int[] slots = rest;
    for (int i = 0; i < count; i++) {
      slots[i] = from + i;
    }
    restCount = count;
  }

  /** Keeps the likely followers whose keys are equal and that merge, and returns how many. */
  private int confirm(int count) {
    int kept = 0;
    for (int i = 0; i < count; i++) {
      int stop = passEqual(i, count);
      if (merge == null && keyFunction == null) {
        System.arraycopy(likely, i, likely, kept, kept == i ? 0 : stop - i);
        kept += stop - i;
      } else {
        kept = foldEach(i, stop, kept);
      }
      i = stop;
    }
    return kept;
  }

  /**
   * Returns the index of the first likely follower whose key differs (it is added to the rest) or
   * throws (it is refused), or else {@code end}.
   */
  private int passEqual(int from, int end) {
    @Nullable Object[] keys = table.keys();
    int spacing = table.keySpacing();
    long[] pairs = likely;
    int i = from;
    try {
      for (; i < end; i++) {
        Object key = keys[spacing * (int) pairs[i]];
        Object other = keys[spacing * (int) (pairs[i] >>> 32)];
        if (key != other && !requireNonNull(key).equals(other)) {
          rest[restCount++] = (int) pairs[i];
          break;
        }
      }
    } catch (Throwable e) {
      backlog.refuse((int) pairs[i], new Failure(e));
    }
    return i;
  }

  /** Merges a range of followers, packs those that merged at keepAt, and returns their end. */
  private int foldEach(int from, int end, int keepAt) {
    int kept = keepAt;
    for (int i = from; i < end; i++) {
      int slot = (int) likely[i];
      try {
        fold((int) (likely[i] >>> 32), slot);
        table.setKey(slot, null);
        likely[kept++] = likely[i];
      } catch (Throwable e) {
        backlog.refuse(slot, new Failure(e));
      }
    }
    return kept;
  }

  private void placeRest(int firstSlot) {
    int count = restCount;
    boolean anyBlocked = false;
    lists.open(rest, count);
    for (int i = 0; (i = index.insertWhileNew(rest, i, count, codes, firstSlot)) < count; i++) {
      rest[i] = tryPlaceByKey(rest[i], codes[rest[i] - firstSlot]);
      anyBlocked |= rest[i] < 0;
    }
    enqueueRest(anyBlocked);
  }

  /** Each entry joins its queue at once, since the next caller may change its weight there. */
  private void placeRestWeighed(int firstSlot) {
    lists.open(rest, restCount);
    for (int i = 0; i < restCount; i++) {
      int slot = rest[i];
      int entry = tryPlaceByKey(slot, codes[slot - firstSlot]);
      if (entry != NONE) {
        partitions.of(slot).queue.append(entry);
      }
    }
  }

  private int tryPlaceByKey(int slot, int code) {
    try {
      return placeByKey(slot, code);
    } catch (Throwable e) {
      backlog.refuse(slot, new Failure(e));
      return NONE;
    }
  }

  private void enqueueRest(boolean anyBlocked) {
    if (!anyBlocked && !partitions.areMany()) {
      partitions.sole().queue.appendReady(rest, restCount);
      return;
    }
    for (int i = 0; i < restCount; i++) {
      int entry = rest[i];
      if (entry != NONE) {
        partitions.of(entry < 0 ? ~entry : entry).queue.append(entry);
      }
    }
  }

  private void fold(int entry, int slot) {
    if (merge != null) {
      Object value =
          merge.apply(requireNonNull(table.value(entry)), requireNonNull(table.item(slot)));
      requireNonNull(value, "the merge function returned null");
      if (weigher != null) {
        long weight = weigh(value);
        Partition partition = partitions.of(entry);
        partition.lightened |= weight < table.weight(entry);
        partition.queue.reweigh(entry, weight);
      }
      table.setValue(entry, value);
    }
  }

  private static Object keyOf(Object item, @Nullable Function<Object, ?> function) {
    return function == null
        ? item
        : requireNonNull(function.apply(item), "the key function returned null");
  }

  private long weigh(@Nullable Object value) {
    if (weigher == null) {
      return 0;
    }
    long weight = weigher.applyAsLong(requireNonNull(value));
    if (weight < 0 || weight > HEAVIEST) {
      throw new IllegalArgumentException(
          "the weigher returned " + weight + "; allowed: 0 to " + HEAVIEST);
    }
    return weight;
  }
}
