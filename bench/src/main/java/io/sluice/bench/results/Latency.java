package io.sluice.bench.results;

import static io.sluice.bench.results.Spread.median;

import io.sluice.bench.load.Measurement;
import java.util.ArrayList;
import java.util.List;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/**
 * A contender's time from submission to outcome. Each percentile is taken round by round; the curve
 * pools all rounds.
 */
public record Latency(
    double itemsPerSecond,
    long samples,
    Spread p50Nanos,
    Spread p90Nanos,
    Spread p99Nanos,
    Spread p999Nanos,
    Spread p9999Nanos,
    Spread maxNanos,
    double meanBatchSize,
    double bytesPerItem,
    Spread engineCores,
    List<Point> curve,
    @MayBeAbsent @Nullable Spread cpuNanosPerItem) {

  private static final int POINTS_PER_DECADE = 8;

  /** One point of the curve. */
  public record Point(double percentile, long nanos) {}

  static Latency of(List<Measurement> rounds) {
    List<Histogram> each = rounds.stream().map(round -> pool(round.latencies())).toList();
    Histogram all = pool(each);
    return new Latency(
        median(rounds, Measurement::itemsPerSecond),
        all.getTotalCount(),
        at(each, 50),
        at(each, 90),
        at(each, 99),
        at(each, 99.9),
        at(each, 99.99),
        at(each, 100),
        median(rounds, Measurement::meanBatchSize),
        median(rounds, Measurement::bytesPerItem),
        Spread.of(rounds, Measurement::engineCores),
        curve(all),
        Spread.of(rounds, Measurement::cpuNanosPerItem));
  }

  private static Spread at(List<Histogram> rounds, double percentile) {
    return Spread.of(rounds, round -> (double) round.getValueAtPercentile(percentile));
  }

  private static Histogram pool(List<Histogram> histograms) {
    Histogram all = new Histogram(3);
    histograms.forEach(all::add);
    return all;
  }

  /** Goes only as far into the tail as there are samples. */
  private static List<Point> curve(Histogram all) {
    List<Point> points = new ArrayList<>();
    for (int step = 0; ; step++) {
      double oneIn = Math.pow(10, (double) step / POINTS_PER_DECADE);
      if (oneIn > (double) all.getTotalCount()) {
        return points;
      }
      double percentile = 100 - 100 / oneIn;
      points.add(new Point(percentile, all.getValueAtPercentile(percentile)));
    }
  }
}
