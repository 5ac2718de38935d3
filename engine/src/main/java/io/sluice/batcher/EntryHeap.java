package io.sluice.batcher;

import java.util.Arrays;

/** A binary heap of entries by arrival. An entry's position is the complement of its index here. */
final class EntryHeap {
  private final CallerTable table;
  private int[] heap = new int[16];
  private int size;

  EntryHeap(CallerTable table) {
    this.table = table;
  }

  boolean isEmpty() {
    return size == 0;
  }

  int oldest() {
    return heap[0];
  }

  void add(int entry) {
    if (size == heap.length) {
      heap = Arrays.copyOf(heap, 2 * size);
    }
    siftUp(size++, entry);
  }

  void remove(int entry) {
    int hole = ~table.position[entry];
    int last = heap[--size];
    if (last == entry) {
      return;
    }
    Arrivals arrivals = table.arrivals;
    for (int child = 2 * hole + 1; child < size; child = 2 * hole + 1) {
      if (child + 1 < size && arrivals.sequence(heap[child + 1]) < arrivals.sequence(heap[child])) {
        child++;
      }
      put(hole, heap[child]);
      hole = child;
    }
    siftUp(hole, last);
  }

  private void siftUp(int from, int entry) {
    Arrivals arrivals = table.arrivals;
    int hole = from;
    while (hole > 0 && arrivals.sequence(heap[(hole - 1) / 2]) > arrivals.sequence(entry)) {
      put(hole, heap[(hole - 1) / 2]);
      hole = (hole - 1) / 2;
    }
    put(hole, entry);
  }

  private void put(int index, int entry) {
    heap[index] = entry;
    table.position[entry] = ~index;
  }
}
