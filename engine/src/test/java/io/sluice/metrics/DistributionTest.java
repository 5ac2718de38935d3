package io.sluice.metrics;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import org.HdrHistogram.Histogram;
import org.junit.jupiter.api.Test;

class DistributionTest {
  @Test
  void aCopyEqualsAHistogramOfTheSameValues() {
    long highest = TimeUnit.DAYS.toNanos(1);
    var distribution = new Distribution(highest);
    var expected = new Histogram(1, highest, 2);
    var random = new SplittableRandom(1);

    for (int i = 0; i < 100_000; i++) {
      long value = random.nextLong() >> random.nextInt(Long.SIZE);
      distribution.record(value);
      expected.recordValue(Math.max(0, Math.min(value, highest)));
    }

    assertThat(distribution.copy()).isEqualTo(expected);
  }
}
