package io.sluice.bench.tune;

import static java.util.Objects.requireNonNull;

import io.sluice.bench.results.Latency;
import io.sluice.bench.results.Row;
import java.time.Duration;
import java.util.Comparator;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Ranks candidates: first by their standing, and then by the goal.
 *
 * @param maxP99 the bound on the p99 of the timed phase, if there is one
 * @param fixedRate gives the items a second of that phase; 0 if callers set their own pace
 */
record Objective(Goal goal, @Nullable Duration maxP99, LongSupplier fixedRate) {
  private static final double SUSTAINED_SHARE = 0.9;

  /** A smaller lead in one run is chance, and no reason to change a setting. */
  private static final double CLEAR_LEAD = 0.03;

  /** Whether a candidate's figures count, best first. Those that do not can look quick or cheap. */
  enum Standing {
    GOOD(""),
    OVER_BOUND("over the bound"),
    BEHIND("fell behind"),
    UNMEASURED("no outcome in time"),
    FAILED("calls failed");

    final String label;

    Standing(String label) {
      this.label = label;
    }
  }

  Standing standing(Row row) {
    Latency paced = row.latency();
    if (row.failed() > 0) {
      return Standing.FAILED;
    }
    if (row.itemsPerSecond() == 0) {
      return Standing.UNMEASURED;
    }
    if (goal == Goal.THROUGHPUT && maxP99 == null) {
      return Standing.GOOD;
    }
    if (paced == null || paced.samples() == 0) {
      return Standing.UNMEASURED;
    }
    if (paced.itemsPerSecond() < SUSTAINED_SHARE * (double) fixedRate.getAsLong()) {
      return Standing.BEHIND;
    }
    return maxP99 != null && paced.p99Nanos().median() > (double) maxP99.toNanos()
        ? Standing.OVER_BOUND
        : Standing.GOOD;
  }

  /** Tells whether a candidate's settings may be written, if there is none better. */
  boolean allows(Row row) {
    Standing standing = standing(row);
    return standing == Standing.GOOD || (standing == Standing.BEHIND && maxP99 == null);
  }

  Comparator<Row> bestFirst() {
    return Comparator.comparing(this::standing).thenComparingDouble(this::cost);
  }

  boolean clearlyPrefers(Row one, Row other) {
    int order = standing(one).compareTo(standing(other));
    return order == 0 ? cost(one) < cost(other) - CLEAR_LEAD * Math.abs(cost(other)) : order < 0;
  }

  /** Lower is better. Short of a good standing, it leads the search towards one. */
  private double cost(Row row) {
    return switch (standing(row)) {
      case GOOD -> goal.cost(row);
      case OVER_BOUND -> requireNonNull(row.latency()).p99Nanos().median();
      case BEHIND, UNMEASURED -> -row.itemsPerSecond();
      case FAILED -> (double) row.failed() / Math.max(1, row.outcomes());
    };
  }

  /** Returns the row with its standing in its note, unless that is good. */
  Row marked(Row row) {
    String label = standing(row).label;
    return label.isEmpty() ? row : row.withNote(row.note() + "; " + label);
  }
}
