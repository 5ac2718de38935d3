package io.sluice.slots;

import java.util.function.IntConsumer;

/**
 * How many callers the table may hold, and how long its arrays are. They grow, and never shrink.
 */
public final class TableSize {
  private static final int SMALLEST_CAPACITY = 64;

  /** The arrays grow by this factor, so that they reach their full size in a few steps. */
  private static final int GROWTH = 16;

  private static final long BYTES_PER_CALLER = 128;

  private final IntConsumer grow;
  private int limit;

  /** How many callers the arrays have room for now. */
  private int capacity;

  /**
   * Makes a table's.
   *
   * @param grow gives every array that has an element for each slot a new length
   */
  public TableSize(IntConsumer grow) {
    this.grow = grow;
  }

  /** The most callers that the table may hold. */
  public int limit() {
    return limit;
  }

  public void raiseLimit(int callers) {
    limit = Math.max(limit, callers);
    // A large table is made now, so that a heap too small for it fails the build and not a caller.
    boolean large = BYTES_PER_CALLER * limit > Runtime.getRuntime().maxMemory() / 8;
    reserve(large ? limit : 1);
  }

  /** Makes room for so many callers in all, who must be within the limit. */
  public void reserve(int callers) {
    if (callers <= capacity) {
      return;
    }
    int size = limit;
    while (size / GROWTH >= Math.max(callers, SMALLEST_CAPACITY)) {
      size /= GROWTH;
    }
    // With twice the slots, long runs of them are free however callers leave; with 1.5 times,
    // throughput halves. G1 gives a large array whole regions, and a power of two with its header
    // would need one more.
    grow.accept(2 * size + 1 - size / 256);
    capacity = size;
  }
}
