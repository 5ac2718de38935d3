package io.sluice.metrics;

import org.HdrHistogram.Histogram;

/**
 * A histogram that one thread writes without waiting or allocating, and any thread reads.
 *
 * <p>A reader races with the writer. The counts only grow and their array is never replaced, so a
 * copy can lack the latest values, and is otherwise right. That spares the writer two atomic
 * updates a value, and the engine the spare histograms of a recorder.
 */
final class Distribution {
  private static final int DIGITS = 2;

  private final long highest;
  private final Histogram counts;

  Distribution(long highest) {
    this.highest = highest;
    this.counts = new Histogram(1, highest, DIGITS);
  }

  void record(long value) {
    counts.recordValue(Math.max(0, Math.min(value, highest)));
  }

  Histogram copy() {
    Histogram copy = new Histogram(1, highest, DIGITS);
    long largest = Math.min(counts.getMaxValue(), highest);
    for (long value = 0; value <= largest; value = copy.nextNonEquivalentValue(value)) {
      long count = counts.getCountAtValue(value);
      if (count > 0) {
        copy.recordValueWithCount(value, count);
      }
    }
    return copy;
  }
}
