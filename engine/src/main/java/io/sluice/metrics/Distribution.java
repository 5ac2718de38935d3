package io.sluice.metrics;

import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/**
 * Counts values for a {@link Histogram} of two significant digits. One thread at a time writes,
 * without waiting, and any thread reads.
 *
 * <p>A reader races with the writer. The counts only grow, so a copy can lack the latest values and
 * is otherwise right. That spares the writer a recorder's two atomic updates for each value. Each
 * power of two gets its counts with its first value: a whole histogram would take more memory than
 * all else in a quiet engine but its ring.
 */
final class Distribution {
  private static final int DIGITS = 2;

  /** The leading bits of a value that tell it from its neighbours at that many digits. */
  private static final int SIGNIFICANT_BITS = 8;

  private final long highest;

  /** By how many low bits a value drops, and then by the bits that it keeps. */
  private final long[] @Nullable [] counts = new long[Long.SIZE - SIGNIFICANT_BITS][];

  Distribution(long highest) {
    this.highest = highest;
  }

  void record(long value) {
    long clamped = Math.max(0, Math.min(value, highest));
    int dropped = Math.max(0, Long.SIZE - SIGNIFICANT_BITS - Long.numberOfLeadingZeros(clamped));
    long[] row = counts[dropped];
    if (row == null) {
      row = new long[1 << SIGNIFICANT_BITS];
      counts[dropped] = row;
    }
    row[(int) (clamped >> dropped)]++;
  }

  Histogram copy() {
    Histogram copy = new Histogram(1, highest, DIGITS);
    for (int dropped = 0; dropped < counts.length; dropped++) {
      long[] row = counts[dropped];
      for (int kept = 0; row != null && kept < row.length; kept++) {
        if (row[kept] > 0) {
          copy.recordValueWithCount((long) kept << dropped, row[kept]);
        }
      }
    }
    return copy;
  }
}
