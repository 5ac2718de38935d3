package io.sluice.backlog;

import static io.sluice.slots.SlotMap.NONE;

import java.util.Arrays;

/**
 * Each entry's callers, in order of arrival, as a circular doubly linked list of slots. The two
 * links that close the circle are stored as complements: a negative next link marks the last
 * caller, and a negative previous link the first.
 *
 * <p>The links are not kept until some entry first gets a follower. In many engines none ever does,
 * and the links would only push the table out of the processor's cache.
 */
final class CallerLists {
  /** For each slot: its next link at twice the slot, and then its previous link. */
  private int[] links = {};

  private boolean linked;

  void grow(int length) {
    links = Arrays.copyOf(links, 2 * length);
  }

  /** Makes each caller in a range an entry of its own. */
  void open(int from, int end) {
    int[] array = links;
    for (int slot = from; linked && slot < end; slot++) {
      array[2 * slot + 1] = ~slot;
      array[2 * slot] = ~slot;
    }
  }

  /** Makes each caller in a list an entry of its own. */
  void open(int[] slots, int count) {
    int[] array = links;
    for (int i = 0; linked && i < count; i++) {
      int slot = slots[i];
      array[2 * slot + 1] = ~slot;
      array[2 * slot] = ~slot;
    }
  }

  /**
   * Opens every slot first, without a call: a stack overflow must not leave the links half made.
   */
  private void beginLinking() {
    if (linked) {
      return;
    }
    for (int cell = 0; cell < links.length; cell++) {
      links[cell] = ~(cell / 2);
    }
    linked = true;
  }

  void append(int entry, int slot) {
    beginLinking();
    int last = ~links[2 * entry + 1];
    links[2 * entry + 1] = ~slot;
    links[2 * last] = slot;
    links[2 * slot + 1] = last;
    links[2 * slot] = ~entry;
  }

  /** Appends callers, each given as its entry in the upper half and its slot in the lower. */
  void append(long[] pairs, int count) {
    if (count > 0) {
      beginLinking();
    }
    int[] array = links;
    for (int i = 0; i < count; i++) {
      int entry = (int) (pairs[i] >>> 32);
      int slot = (int) pairs[i];
      array[2 * slot + 1] = ~array[2 * entry + 1];
      array[2 * entry + 1] = ~slot;
      array[2 * slot] = ~entry;
    }
    for (int i = 0; i < count; i++) {
      int slot = (int) pairs[i];
      array[2 * array[2 * slot + 1]] = slot;
    }
  }

  /** The next caller of the same entry, or {@code NONE}. */
  int next(int slot) {
    return linked ? Math.max(NONE, links[2 * slot]) : NONE;
  }

  int last(int entry) {
    return linked ? ~links[2 * entry + 1] : entry;
  }

  boolean isFirst(int slot) {
    return !linked || links[2 * slot + 1] < 0;
  }

  /** It takes a step for each earlier caller of the entry. */
  int entryOf(int slot) {
    int first = slot;
    while (!isFirst(first)) {
      first = links[2 * first + 1];
    }
    return first;
  }

  /** Takes out a caller that is not first, and returns the one before it. */
  int remove(int slot) {
    int next = links[2 * slot];
    int previous = links[2 * slot + 1];
    links[2 * previous] = next;
    if (next < 0) {
      links[2 * ~next + 1] = ~previous;
    } else {
      links[2 * next + 1] = previous;
    }
    return previous;
  }

  /**
   * Lists the followers of a batch's entries, and gives all its callers a state.
   *
   * <p>It goes breadth first: every entry's second caller, then every third. To follow one list to
   * its end would wait for each load, and mispredict each end. Here the loads overlap, and an end
   * only keeps the count from advancing.
   */
  void listFollowers(BatchSlots batch, byte[] states, byte state) {
    if (!linked) {
      for (int index = 0; index < batch.size; index++) {
        states[batch.entries[index]] = state;
      }
      return;
    }
    while (batch.followers.length < batch.size) {
      batch.growFollowers();
    }
    listSeconds(batch, states, state);
    for (int done = 0; done < batch.followerCount; ) {
      int end = batch.followerCount;
      while (batch.followers.length < 2 * end - done) {
        batch.growFollowers();
      }
      batch.followerCount = listSuccessors(batch.followers, done, end, states, state);
      done = end;
    }
  }

  private void listSeconds(BatchSlots batch, byte[] states, byte state) {
    int[] array = links;
    int[] entries = batch.entries;
    long[] followers = batch.followers;
    int count = 0;
    for (int index = 0, size = batch.size; index < size; index++) {
      int entry = entries[index];
      int next = array[2 * entry];
      states[entry] = state;
      followers[count] = ((long) index << 32) + next;
      count += ~next >>> 31;
    }
    batch.followerCount = count;
  }

  /** Appends the caller after each follower in a range, and returns the new count. */
  private int listSuccessors(long[] followers, int from, int end, byte[] states, byte state) {
    int[] array = links;
    int count = end;
    for (int i = from; i < end; i++) {
      long follower = followers[i];
      int slot = BatchSlots.slotOf(follower);
      int next = array[2 * slot];
      states[slot] = state;
      followers[count] = follower + (next - slot);
      count += ~next >>> 31;
    }
    return count;
  }
}
