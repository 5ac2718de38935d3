package io.sluice.backlog;

import static io.sluice.slots.SlotMap.NONE;

import java.util.Arrays;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * The entries that wait for their first batch, in order of arrival. An entry is <i>ready</i> unless
 * it is blocked behind an earlier one with its key. A blocked entry keeps its place, and neither
 * counts towards a batch nor stands in the way of others.
 */
final class EntryQueue {
  /** For each entry, its index in its queue's line. All of an engine's queues share it. */
  static final class Places {
    private int[] of = {};

    void grow(int length) {
      of = Arrays.copyOf(of, length);
    }
  }

  private final CallerTable table;
  private final Places places;

  /** Circular. A blocked entry is there as its complement, and a removed one leaves NONE. */
  private int[] line = new int[Long.SIZE];

  /** A bit for each place between head and tail that has no ready entry; all others are zero. */
  private long[] skips = new long[1];

  private int head;
  private int tail;
  private int blocked;
  private int ready;
  private long readyWeight;

  EntryQueue(CallerTable table, Places places) {
    this.table = table;
    this.places = places;
  }

  /** Gives up the room that it has grown to, if it is empty. */
  void trim() {
    if (ready + blocked == 0 && line.length > Long.SIZE) {
      line = new int[Long.SIZE];
      skips = new long[1];
      head = 0;
      tail = 0;
    }
  }

  int ready() {
    return ready;
  }

  long readyWeight() {
    return readyWeight;
  }

  /** Adds an entry that is newer than all the others; a blocked one is given as its complement. */
  void append(int entry) {
    reserve(1);
    int place = tail++ & (line.length - 1);
    line[place] = entry;
    if (entry < 0) {
      places.of[~entry] = place;
      skips[place >> 6] |= 1L << place;
      blocked++;
    } else {
      places.of[entry] = place;
      ready++;
      readyWeight += table.weight(entry);
    }
  }

  /** Adds ready entries without weights, in order, and passes over each {@code NONE}. */
  void appendReady(int[] entries, int count) {
    reserve(count);
    int[] circle = line;
    int[] placeOf = places.of;
    int next = tail;
    for (int i = 0; i < count; i++) {
      int entry = entries[i];
      int place = next & (circle.length - 1);
      circle[place] = entry;
      placeOf[entry] = place;
      next += -entry >>> 31;
    }
    ready += next - tail;
    tail = next;
  }

  /** Whether a waiting entry is ready. */
  boolean isReady(int entry) {
    return line[places.of[entry]] > 0;
  }

  void block(int entry) {
    flip(entry, ~entry, -1);
    blocked++;
  }

  void unblock(int entry) {
    flip(entry, entry, 1);
    blocked--;
  }

  void remove(int entry) {
    if (isReady(entry)) {
      flip(entry, NONE, -1);
    } else {
      line[places.of[entry]] = NONE;
      blocked--;
    }
    for (int mask = line.length - 1; head != tail && line[head & mask] == NONE; head++) {
      skips[(head & mask) >> 6] &= ~(1L << head);
    }
  }

  /** Turns a ready place into one that is skipped, or the reverse. */
  private void flip(int entry, int content, int readyChange) {
    int place = places.of[entry];
    line[place] = content;
    skips[place >> 6] ^= 1L << place;
    ready += readyChange;
    readyWeight += readyChange * table.weight(entry);
  }

  void reweigh(int entry, long weight) {
    if (isReady(entry)) {
      readyWeight += weight - table.weight(entry);
    }
    table.setWeight(entry, weight);
  }

  /** The oldest ready entry. There must be one. */
  int oldest() {
    return line[nextReady(head & (line.length - 1))];
  }

  /** The first ready place from this one on. There must be one before the tail. */
  private int nextReady(int from) {
    int word = from >> 6;
    long open = ~skips[word] & (-1L << from);
    while (open == 0) {
      word = (word + 1) & (skips.length - 1);
      open = ~skips[word];
    }
    return (word << 6) + Long.numberOfTrailingZeros(open);
  }

  /** See {@link Partition#peek}. */
  void peek(BatchSlots batch, int sizeLimit, long weightLimit, @Nullable IntPredicate test) {
    int most = Math.min(ready, sizeLimit);
    batch.open(most);
    int mask = line.length - 1;
    if (isDense() && most > 1 && test == null) {
      int beforeWrap = Math.min(most, line.length - (head & mask));
      System.arraycopy(line, head & mask, batch.entries, 0, beforeWrap);
      System.arraycopy(line, 0, batch.entries, beforeWrap, most - beforeWrap);
      batch.size = most;
      return;
    }
    long left = weightLimit;
    for (int place = head, unseen = ready; batch.size < most && unseen > 0; place++, unseen--) {
      place = nextReady(place & mask);
      if (test != null && !test.test(line[place])) {
        continue;
      }
      left -= table.weight(line[place]);
      if (left < 0 && batch.size > 0) {
        return;
      }
      batch.add(line[place]);
    }
  }

  /** Removes the entries that {@link #peek} has just listed. */
  void removePeeked(BatchSlots batch) {
    int last = batch.size - 1;
    if (isDense() && batch.entries[last] == line[(head + last) & (line.length - 1)]) {
      head += batch.size;
      ready -= batch.size;
    } else {
      for (int index = 0; index < batch.size; index++) {
        remove(batch.entries[index]);
      }
    }
  }

  /** Whether a batch is simply the head of the line. */
  private boolean isDense() {
    return ready == tail - head && !table.hasWeights;
  }

  /** Makes room at the tail, by closing the gaps and leaving at least half of the line free. */
  private void reserve(int count) {
    if (head == tail) {
      head = 0;
      tail = 0;
    }
    if (tail - head + count <= line.length) {
      return;
    }
    int[] old = line;
    int needed = ready + blocked + count;
    if (2 * needed > old.length) {
      line = new int[Integer.highestOneBit(4 * needed - 1)];
      skips = new long[line.length / Long.SIZE];
    } else {
      Arrays.fill(skips, 0);
    }
    int kept = head;
    for (int next = head; next != tail; next++) {
      int entry = old[next & (old.length - 1)];
      if (entry != NONE) {
        int place = kept++ & (line.length - 1);
        line[place] = entry;
        places.of[entry < 0 ? ~entry : entry] = place;
        skips[place >> 6] |= (long) (entry >>> 31) << place;
      }
    }
    tail = kept;
  }
}
