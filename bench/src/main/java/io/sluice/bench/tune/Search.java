package io.sluice.bench.tune;

import static java.util.Objects.requireNonNull;

import io.sluice.SluiceConfig;
import io.sluice.bench.results.Latency;
import io.sluice.bench.results.Row;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Function;

/**
 * Varies one dimension at a time around the best settings so far, until a whole pass finds nothing
 * better or the time is up.
 */
final class Search {
  private static final double SUSTAINED_SHARE = 0.9;

  /** Measures one configuration. */
  interface Scale {
    Row measure(SluiceConfig config) throws InterruptedException;
  }

  private final Goal goal;
  private final boolean fixedRate;
  private final Scale scale;
  private final Map<SluiceConfig, Row> tried = new LinkedHashMap<>();
  private final Row start;
  private SluiceConfig best;
  private Row bestRow;

  /**
   * Measures the starting point.
   *
   * @param fixedRate whether items are timed at a rate that every candidate must keep up with
   */
  Search(Goal goal, boolean fixedRate, SluiceConfig from, Scale scale) throws InterruptedException {
    this.fixedRate = fixedRate;
    this.goal = goal;
    this.scale = scale;
    start = scale.measure(from);
    best = from;
    bestRow = start;
    tried.put(from, start);
  }

  /** Returns false if the time ran out first. */
  boolean explore(Space space, BooleanSupplier timeLeft) throws InterruptedException {
    SluiceConfig before;
    do {
      before = best;
      for (Function<SluiceConfig, List<SluiceConfig>> dimension : space.dimensions(goal)) {
        for (SluiceConfig config : dimension.apply(best)) {
          if (!tried.containsKey(config)) {
            if (!timeLeft.getAsBoolean()) {
              return false;
            }
            consider(config);
          }
        }
      }
    } while (!best.equals(before));
    return true;
  }

  private void consider(SluiceConfig config) throws InterruptedException {
    Row row = scale.measure(config);
    tried.put(config, row);
    if (qualifies(row) && (!qualifies(bestRow) || goal.prefers(row, bestRow))) {
      best = config;
      bestRow = row;
    }
  }

  /** Settings that fail callers or fall behind could look quick and cheap. */
  boolean qualifies(Row row) {
    Latency paced = requireNonNull(row.latency());
    double wanted =
        fixedRate ? SUSTAINED_SHARE * requireNonNull(start.latency()).itemsPerSecond() : 0;
    return row.failed() == 0 && paced.samples() > 0 && paced.itemsPerSecond() >= wanted;
  }

  SluiceConfig best() {
    return best;
  }

  List<Row> rows() {
    return List.copyOf(tried.values());
  }
}
