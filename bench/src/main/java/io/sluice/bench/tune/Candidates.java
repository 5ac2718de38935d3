package io.sluice.bench.tune;

import io.sluice.SluiceConfig;
import io.sluice.bench.contenders.Entrant;
import io.sluice.bench.fork.Forks;
import io.sluice.bench.load.Measurement;
import io.sluice.bench.load.Trial;
import io.sluice.bench.options.WorkloadOptions;
import io.sluice.bench.results.Row;
import io.sluice.bench.results.Row.Role;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Measures configurations, each at full speed and with its items timed, and minds the budget. */
final class Candidates {
  static final int FINAL_ROUNDS = 3;

  private final Forks forks;
  private final Trial trial;
  private final WorkloadOptions workload;
  private final Duration budget;
  private final long startNanos = System.nanoTime();
  private long rate;
  private int count;

  Candidates(Forks forks, Trial trial, WorkloadOptions workload, Duration budget) {
    this.forks = forks;
    this.trial = trial;
    this.workload = workload;
    this.budget = budget;
  }

  /** The first configuration settles the fixed rate for all. */
  Row measure(SluiceConfig config) throws InterruptedException {
    Rounds rounds = new Rounds("#" + ++count, config);
    rounds.add();
    return rounds.row(Role.SLUICE);
  }

  /** Measures both again, in turn: the best of many single runs is partly luck. */
  List<Row> remeasure(SluiceConfig winner, SluiceConfig start) throws InterruptedException {
    Rounds winning = new Rounds("winner", winner);
    Rounds starting = new Rounds("start", start);
    for (int round = 0; round < FINAL_ROUNDS; round++) {
      winning.add();
      starting.add();
    }
    return List.of(winning.row(Role.SLUICE), starting.row(Role.REFERENCE));
  }

  /**
   * Tells whether one more candidate and the final rounds fit the budget, at the pace so far. The
   * starting settings always get one rival.
   */
  boolean timeLeft() {
    long elapsed = System.nanoTime() - startNanos;
    return count == 1 || elapsed + (1 + 2 * FINAL_ROUNDS) * elapsed / count <= budget.toNanos();
  }

  long rate() {
    return rate;
  }

  private final class Rounds {
    private final String name;
    private final SluiceConfig config;
    private final List<Measurement> saturated = new ArrayList<>();
    private final List<Measurement> paced = new ArrayList<>();

    Rounds(String name, SluiceConfig config) {
      this.name = name;
      this.config = config;
    }

    void add() throws InterruptedException {
      saturated.add(fork(trial.with(config)));
      if (rate == 0) {
        rate = workload.rate(saturated.get(0).itemsPerSecond());
      }
      paced.add(fork(trial.with(config).timedAt(rate)));
    }

    private Measurement fork(Trial phase) throws InterruptedException {
      long seconds = Duration.ofNanos(System.nanoTime() - startNanos).toSeconds();
      String progress = "[" + seconds + "/" + budget.toSeconds() + " s] " + summary();
      return forks.measure(Entrant.SLUICE, phase, name, progress);
    }

    Row row(Role role) {
      return Row.of(name, role, summary(), saturated, paced);
    }

    private String summary() {
      Map<String, String> settings = config.toMap();
      return "%s, %s, size %s, linger %s"
          .formatted(
              settings.get("threading"),
              settings.get("wait"),
              settings.get("batch.max-size"),
              settings.get("batch.linger"));
    }
  }
}
