package io.sluice.bench.results;

import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One row's medians divided by another's. A figure is absent unless both rows have it.
 *
 * @param subject the first row, as {@code case/contender}
 * @param against the second, with its case only if that differs
 */
public record Ratio(
    String subject,
    String against,
    @MayBeAbsent @Nullable Double itemsPerSecond,
    @MayBeAbsent @Nullable Double cpuPerItem,
    @MayBeAbsent @Nullable Double p50,
    @MayBeAbsent @Nullable Double p99,
    @MayBeAbsent @Nullable Double memory) {

  public static Ratio of(String subject, Row ours, String against, Row theirs) {
    return new Ratio(
        subject,
        against,
        divide(ours, theirs, Row::itemsPerSecond),
        divide(ours, theirs, Row::cpuNanosPerItem),
        divide(ours, theirs, row -> row.latencyNanos(Latency::p50Nanos)),
        divide(ours, theirs, row -> row.latencyNanos(Latency::p99Nanos)),
        divide(ours, theirs, Row::memoryBytes));
  }

  private static @Nullable Double divide(Row ours, Row theirs, Function<Row, Double> figure) {
    double dividend = figure.apply(ours);
    double divisor = figure.apply(theirs);
    return dividend > 0 && divisor > 0 ? dividend / divisor : null;
  }
}
