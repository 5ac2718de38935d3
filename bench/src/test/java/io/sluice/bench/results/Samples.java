package io.sluice.bench.results;

import io.sluice.bench.load.Measurement;
import io.sluice.bench.results.Row.Role;
import java.util.Arrays;
import java.util.List;
import org.HdrHistogram.Histogram;

/** Made-up measurements, for testing what is concluded from them. */
public final class Samples {
  private Samples() {}

  public static Measurement saturated(
      double itemsPerSecond, double bytes, long retained, long future) {
    return new Measurement(
        itemsPerSecond,
        10,
        100,
        0.25,
        bytes,
        2,
        1,
        2e9 / itemsPerSecond,
        0,
        retained,
        future,
        1000,
        0,
        "",
        List.of());
  }

  public static Measurement timed(double itemsPerSecond, long nanos) {
    return timed(itemsPerSecond, nanos, nanos);
  }

  public static Measurement timed(double itemsPerSecond, long p50Nanos, long p99Nanos) {
    Histogram latencies = new Histogram(3);
    latencies.recordValueWithCount(p50Nanos, 90);
    latencies.recordValueWithCount(p99Nanos, 10);
    return new Measurement(
        itemsPerSecond,
        10,
        1,
        0,
        0,
        1,
        0.5,
        0.5e9 / itemsPerSecond,
        0,
        0,
        0,
        1000,
        0,
        "",
        List.of(latencies));
  }

  /** A row with one round for each throughput, and a latency of one microsecond. */
  public static Row row(String name, Role role, double... itemsPerSecond) {
    List<Measurement> rounds =
        Arrays.stream(itemsPerSecond).mapToObj(rate -> saturated(rate, 0, 1000, 0)).toList();
    return Row.of(name, role, "", rounds, List.of(timed(1000, 1000)));
  }
}
