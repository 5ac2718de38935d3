package io.sluice.backlog;

import static java.util.Objects.requireNonNull;

import io.sluice.setup.Nulls;
import io.sluice.setup.UserCode;
import io.sluice.slots.SlotMap;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * What each caller submitted, in arrays indexed by slot.
 *
 * <p>An entry is the callers that share a place in a batch, and is known by the slot of its first.
 * If that caller leaves early, its slot stays with a null recipient until the entry ends.
 *
 * <p>The batcher is the only writer; its ring reader copies arrivals straight into {@link
 * #callers}. Workers and the completer use the public methods to read the slots of a batch that
 * they were given. Growing replaces the arrays with copies, which the volatile fields publish;
 * nobody keeps an array, or it would keep other callers' items reachable.
 */
public final class CallerTable {
  final boolean hasKeys;
  final boolean hasValues;
  final boolean hasWeights;

  /** For each caller: its item at twice its slot, and then its recipient. */
  private volatile @Nullable Object[] callers = {};

  // For each entry, and empty unless the builder was given the function.
  private volatile @Nullable Object[] mergedValues = {};
  private @Nullable Object[] keys = {};
  private long[] weights = {};

  CallerTable(UserCode code) {
    hasKeys = code.key() != null;
    hasValues = code.merge() != null;
    hasWeights = code.weigher() != null;
  }

  void grow(int length) {
    callers = Arrays.copyOf(callers, 2 * length);
    mergedValues = Arrays.copyOf(mergedValues, hasValues ? length : 0);
    keys = Arrays.copyOf(keys, hasKeys ? length : 0);
    weights = Arrays.copyOf(weights, hasWeights ? length : 0);
  }

  /** The caller's own item; null in a free slot. */
  public @Nullable Object item(int slot) {
    return callers[2 * slot];
  }

  /** The caller's callback or future; null if it has left. */
  public @Nullable Object recipient(int slot) {
    return callers[2 * slot + 1];
  }

  /** What the handler gets for an entry; null in a free slot. */
  public @Nullable Object value(int entry) {
    Object merged = hasValues ? mergedValues[entry] : null;
    return merged != null ? merged : item(entry);
  }

  /** Items and recipients in turn, for loops over many slots. Not to be kept across a callback. */
  public @Nullable Object[] callers() {
    return callers;
  }

  /** The array that has each slot's key at {@link #keySpacing} times the slot. */
  @Nullable Object[] keys() {
    return hasKeys ? keys : callers;
  }

  int keySpacing() {
    return hasKeys ? 1 : 2;
  }

  Object key(int slot) {
    return requireNonNull(hasKeys ? keys[slot] : item(slot));
  }

  void setKey(int slot, @Nullable Object key) {
    if (hasKeys) {
      keys[slot] = key;
    }
  }

  void setValue(int entry, Object value) {
    mergedValues[entry] = value;
  }

  long weight(int entry) {
    return hasWeights ? weights[entry] : 0;
  }

  void setWeight(int entry, long weight) {
    if (hasWeights) {
      weights[entry] = weight;
    }
  }

  void forgetRecipient(int slot) {
    callers[2 * slot + 1] = null;
  }

  void clear(int slot) {
    clearCaller(callers, slot);
    clearKeyAndValue(slot);
  }

  /** Clears the slots of a batch, and gives them back. */
  void free(BatchSlots batch, SlotMap slots) {
    int[] entries = batch.entries;
    int size = batch.size;
    for (int index = 0; (hasKeys || hasValues) && index < size; index++) {
      clearKeyAndValue(entries[index]);
    }
    if (batch.entriesAreInARow()) {
      Nulls.fill(callers, 2 * entries[0], 2 * size);
      slots.releaseRun(entries[0], size);
    } else {
      freeFirsts(entries, size, slots.states());
      slots.released(size - batch.removed);
    }
    freeFollowers(batch.followers, batch.followerCount, slots.states());
    slots.released(batch.followerCount);
  }

  private void freeFirsts(int[] entries, int count, byte[] states) {
    @Nullable Object[] array = callers;
    for (int index = 0; index < count; index++) {
      int slot = entries[index];
      clearCaller(array, slot);
      states[slot] = SlotMap.FREE;
    }
  }

  private void freeFollowers(long[] followers, int count, byte[] states) {
    @Nullable Object[] array = callers;
    for (int i = 0; i < count; i++) {
      int slot = BatchSlots.slotOf(followers[i]);
      clearCaller(array, slot);
      states[slot] = SlotMap.FREE;
    }
  }

  private static void clearCaller(@Nullable Object[] array, int slot) {
    array[2 * slot + 1] = null;
    array[2 * slot] = null;
  }

  private void clearKeyAndValue(int entry) {
    setKey(entry, null);
    if (hasValues) {
      mergedValues[entry] = null;
    }
  }

  /** Lets go of everything after an abort, when nobody reads the table any more. */
  void wipe() {
    Arrays.fill(callers, null);
    Arrays.fill(keys, null);
    Arrays.fill(mergedValues, null);
  }
}
