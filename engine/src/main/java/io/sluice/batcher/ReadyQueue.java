package io.sluice.batcher;

import static io.sluice.job.Job.NONE;

/**
 * The entries that could go into the next batch, in order of arrival. New ones are appended to a
 * circular array; the few that come back later, from behind their key, go through a heap.
 */
final class ReadyQueue {
  private final CallerTable table;
  private final EntryHeap latecomers;

  /** A removed entry leaves {@code NONE}. At least half is free after each compaction. */
  private int[] line = new int[2];

  private int head;
  private int tail;
  private int size;
  private long weight;

  ReadyQueue(CallerTable table) {
    this.table = table;
    this.latecomers = new EntryHeap(table);
  }

  void grow() {
    compactInto(new int[Integer.highestOneBit(4 * table.limit - 1)]);
  }

  int size() {
    return size;
  }

  long weight() {
    return weight;
  }

  /** Adds an entry that is newer than all the others. */
  void append(int entry) {
    if (tail - head == line.length) {
      compactInto(line);
    }
    int index = tail++ & (line.length - 1);
    line[index] = entry;
    table.position[entry] = index;
    count(entry);
  }

  /** Adds an entry of any age. */
  void insert(int entry) {
    latecomers.add(entry);
    count(entry);
  }

  private void count(int entry) {
    table.state[entry] = CallerTable.READY;
    size++;
    weight += table.weight(entry);
  }

  /** The oldest entry of a queue that is not empty. */
  int oldest() {
    while (head != tail && line[head & (line.length - 1)] == NONE) {
      head++;
    }
    if (head == tail) {
      return latecomers.oldest();
    }
    int first = line[head & (line.length - 1)];
    if (latecomers.isEmpty()
        || table.arrivals.sequence(first) < table.arrivals.sequence(latecomers.oldest())) {
      return first;
    }
    return latecomers.oldest();
  }

  /** Removes an entry, and leaves its state to the caller. */
  void remove(int entry) {
    int position = table.position[entry];
    if (position >= 0) {
      line[position] = NONE;
    } else {
      latecomers.remove(entry);
    }
    size--;
    weight -= table.weight(entry);
  }

  /**
   * Removes the oldest entries: at least one, at most {@code most}, and no more than fit the
   * weight. Returns how many.
   */
  int drain(int[] into, int most, long weightLimit) {
    int count = 0;
    if (!table.hasWeights && latecomers.isEmpty()) {
      int next = head;
      for (int mask = line.length - 1; count < most; next++) {
        into[count] = line[next & mask];
        count += into[count] == NONE ? 0 : 1;
      }
      head = next;
      size -= count;
      return count;
    }
    for (long left = weightLimit; count < most; count++) {
      int entry = oldest();
      left -= table.weight(entry);
      if (left < 0 && count > 0) {
        break;
      }
      remove(entry);
      into[count] = entry;
    }
    return count;
  }

  void reweigh(int entry, long newWeight) {
    if (table.state[entry] == CallerTable.READY) {
      weight += newWeight - table.weights[entry];
    }
    table.weights[entry] = newWeight;
  }

  private void compactInto(int[] target) {
    int kept = head;
    for (int next = head; next != tail; next++) {
      int entry = line[next & (line.length - 1)];
      if (entry != NONE) {
        int index = kept++ & (target.length - 1);
        target[index] = entry;
        table.position[entry] = index;
      }
    }
    line = target;
    tail = kept;
  }
}
