package io.sluice.batcher;

import static io.sluice.job.Job.NONE;
import static java.util.Objects.requireNonNull;

import io.sluice.job.Followers;
import io.sluice.job.Job;
import io.sluice.job.Nulls;
import io.sluice.setup.UserCode;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Every caller between the ring and its outcome, in parallel arrays indexed by slot.
 *
 * <p>An entry is a list of callers, and is known by the slot of its first. If that caller goes
 * early, its slot stays with a null recipient until the entry ends. Slot 0 is never used, so that 0
 * can mean none. A free slot has no references, no links and no state.
 */
final class CallerTable {
  /** The slot is free, in the express lane, or holds a caller that is not first in its entry. */
  static final byte NO_ENTRY = 0;

  /** In the {@link ReadyQueue}. */
  static final byte READY = 1;

  /** Waits behind an earlier entry with its key. */
  static final byte PARKED = 2;

  /** In the {@link RetryQueue}. */
  static final byte RETRYING = 3;

  /** In a job, or held for a handler that has not come back from one. */
  static final byte RUNNING = 4;

  final SlotMap slots = new SlotMap();
  final Arrivals arrivals = new Arrivals();
  final boolean hasKeys;
  final boolean hasValues;
  final boolean hasWeights;

  /** The most callers that it holds. */
  int limit;

  /** Its slots: about twice the limit, so that long runs of them are free however callers leave. */
  int capacity;

  /** The callers of the entries that are not running. */
  int waitingCallers;

  // For each caller. Its item is at twice its slot, and its recipient follows.
  @Nullable Object[] callers = {};

  // The general lane's, and empty until that is first used. All but the first are for each entry.
  int[] nextCaller = {};
  byte[] state = {};

  int[] lastCaller = {};
  int[] callerCount = {};

  /** Where the entry stands in the queue that its state names. */
  int[] position = {};

  // For each entry, and empty unless the builder was given the function.
  @Nullable Object[] keys = {};
  @Nullable Object[] values = {};
  long[] weights = {};

  CallerTable(UserCode code) {
    hasKeys = code.key() != null;
    hasValues = code.merge() != null;
    hasWeights = code.weigher() != null;
  }

  void grow(int newLimit) {
    // G1 gives a large array whole regions, and a power of two with its header would need one more.
    int length = 2 * newLimit + 1 - newLimit / 256;
    callers = Arrays.copyOf(callers, 2 * length);
    arrivals.grow(length);
    keys = Arrays.copyOf(keys, hasKeys ? length : 0);
    values = Arrays.copyOf(values, hasValues ? length : 0);
    weights = Arrays.copyOf(weights, hasWeights ? length : 0);
    slots.grow(length - 1);
    capacity = length - 1;
    limit = newLimit;
  }

  void growGeneralLane() {
    int length = capacity + 1;
    nextCaller = Arrays.copyOf(nextCaller, length);
    lastCaller = Arrays.copyOf(lastCaller, length);
    callerCount = Arrays.copyOf(callerCount, length);
    position = Arrays.copyOf(position, length);
    state = Arrays.copyOf(state, length);
  }

  /** How many more callers it may hold. */
  int room() {
    return limit - (capacity - slots.available());
  }

  void showTo(Job job) {
    job.attach(callers, values);
  }

  /** Copies the lists of a job's entries into the job, where the completer can stream them. */
  void listFollowers(Job job) {
    job.followers.count = 0;
    for (int index = 0; index < job.size; index++) {
      for (int slot = nextCaller[job.entries[index]]; slot != NONE; slot = nextCaller[slot]) {
        job.followers.add(slot, index);
      }
    }
  }

  Object item(int slot) {
    return requireNonNull(callers[2 * slot]);
  }

  @Nullable Object recipient(int slot) {
    return callers[2 * slot + 1];
  }

  void forgetRecipient(int slot) {
    callers[2 * slot + 1] = null;
  }

  Object key(int entry) {
    return requireNonNull(hasKeys ? keys[entry] : callers[2 * entry]);
  }

  /** What the handler would get for an entry of a table that has values. */
  Object value(int entry) {
    Object merged = values[entry];
    return merged != null ? merged : item(entry);
  }

  long weight(int entry) {
    return hasWeights ? weights[entry] : 0;
  }

  /** Whether no handler has been given the entry. */
  boolean isFresh(int entry) {
    return state[entry] == READY || state[entry] == PARKED;
  }

  /** Makes a caller the first of a new entry. */
  void open(int slot, long weight) {
    lastCaller[slot] = slot;
    callerCount[slot] = 1;
    if (hasWeights) {
      weights[slot] = weight;
    }
  }

  void append(int entry, int slot) {
    nextCaller[lastCaller[entry]] = slot;
    lastCaller[entry] = slot;
    callerCount[entry]++;
  }

  /**
   * Takes a caller out of its entry.
   *
   * @return the slot that now comes before the one that followed it
   */
  int detach(int entry, int previous, int slot) {
    callerCount[entry]--;
    if (state[entry] != RUNNING) {
      waitingCallers--;
    }
    if (slot == entry) {
      forgetRecipient(slot);
      return slot;
    }
    nextCaller[previous] = nextCaller[slot];
    if (lastCaller[entry] == slot) {
      lastCaller[entry] = previous;
    }
    nextCaller[slot] = NONE;
    freeCaller(slot);
    return previous;
  }

  /** Frees an entry of the general lane with all its callers. */
  void freeEntry(int entry) {
    state[entry] = NO_ENTRY;
    forgetKeyAndValue(entry);
    int slot = entry;
    do {
      int next = nextCaller[slot];
      nextCaller[slot] = NONE;
      freeCaller(slot);
      slot = next;
    } while (slot != NONE);
  }

  /** Takes an entry's links and state away, and leaves its callers in their slots. */
  void unlink(int entry) {
    state[entry] = NO_ENTRY;
    for (int slot = entry, next; slot != NONE; slot = next) {
      next = nextCaller[slot];
      nextCaller[slot] = NONE;
    }
  }

  /** Frees the callers of a delivered job. */
  void free(Flight flight) {
    int[] entries = flight.entries;
    for (int index = 0; (hasKeys || hasValues) && index < flight.size; index++) {
      forgetKeyAndValue(entries[index]);
    }
    if (flight.linked) {
      for (int index = 0; index < flight.size; index++) {
        if (entries[index] != NONE) {
          freeEntry(entries[index]);
        }
      }
      return;
    }
    if (areInARow(entries, flight.size)) {
      Nulls.fill(callers, 2 * entries[0], 2 * flight.size);
      slots.releaseRun(entries[0], flight.size);
    } else {
      freeFirsts(entries, flight.size);
    }
    freeFollowers(flight.followers.pairs, flight.followers.count);
  }

  private static boolean areInARow(int[] entries, int count) {
    if (entries[count - 1] - entries[0] != count - 1) {
      return false;
    }
    int gaps = 0;
    for (int index = 1; index < count; index++) {
      gaps |= entries[index] - entries[index - 1] - 1;
    }
    return gaps == 0;
  }

  private void freeFirsts(int[] entries, int count) {
    @Nullable Object[] array = callers;
    for (int index = 0; index < count; index++) {
      forget(array, entries[index]);
    }
    slots.releaseEach(entries, count);
  }

  private void freeFollowers(long[] followers, int count) {
    @Nullable Object[] array = callers;
    for (int i = 0; i < count; i++) {
      forget(array, Followers.slotOf(followers[i]));
    }
    slots.releaseEach(followers, count);
  }

  private static void forget(@Nullable Object[] array, int slot) {
    array[2 * slot + 1] = null;
    array[2 * slot] = null;
  }

  private void forgetKeyAndValue(int entry) {
    if (hasKeys) {
      keys[entry] = null;
    }
    if (hasValues) {
      values[entry] = null;
    }
  }

  /** Frees a slot that has no links. */
  void freeCaller(int slot) {
    forget(callers, slot);
    slots.release(slot);
  }

  /** Lets go of everything after an abort, when nobody reads the table any more. */
  void wipe() {
    Arrays.fill(callers, null);
    Arrays.fill(keys, null);
    Arrays.fill(values, null);
  }
}
