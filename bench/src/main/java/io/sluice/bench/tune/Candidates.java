package io.sluice.bench.tune;

import io.sluice.SluiceConfig;
import io.sluice.bench.fork.Target;
import io.sluice.bench.load.Measurement;
import io.sluice.bench.load.Trial;
import io.sluice.bench.options.WorkloadOptions;
import io.sluice.bench.results.Row;
import io.sluice.bench.results.Row.Role;
import io.sluice.bench.results.Units;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Measures configurations, each at full speed and with its items timed, and minds the budget. */
final class Candidates {
  static final int FINAL_ROUNDS = 3;

  private final Target target;
  private final Trial trial;
  private final WorkloadOptions workload;
  private final Duration budget;
  private final long startNanos = System.nanoTime();
  private final Map<SluiceConfig, String> names = new HashMap<>();
  private long rate;
  private int phases;
  private String firstError = "";

  Candidates(Target target, Trial trial, WorkloadOptions workload, Duration budget) {
    this.target = target;
    this.trial = trial;
    this.workload = workload;
    this.budget = budget;
  }

  /**
   * The first configuration that gives outcomes, and no failure, settles the fixed rate for all.
   */
  Row measure(SluiceConfig config) throws InterruptedException {
    Rounds rounds = new Rounds(config);
    rounds.add();
    return rounds.row();
  }

  /** Measures these again, in turn: the best of many single runs is partly luck. */
  List<Row> remeasure(List<SluiceConfig> configs) throws InterruptedException {
    List<Rounds> all = configs.stream().map(Rounds::new).toList();
    for (int round = 0; round < FINAL_ROUNDS; round++) {
      for (Rounds rounds : all) {
        rounds.add();
      }
    }
    return all.stream().map(Rounds::row).toList();
  }

  /**
   * Tells whether one more candidate, and the final rounds of two, fit the budget. The starting
   * settings always get one rival.
   */
  boolean timeLeft() {
    return names.size() == 1 || roundsLeft() >= 1 + 2 * FINAL_ROUNDS;
  }

  /** Returns how many configurations the budget could still measure again. */
  long finalistsLeft() {
    return roundsLeft() / FINAL_ROUNDS;
  }

  /** Goes by the pace so far. A round has two phases. */
  private long roundsLeft() {
    long elapsed = System.nanoTime() - startNanos;
    return (budget.toNanos() - elapsed) / (2 * elapsed / phases);
  }

  /** The fixed rate; the least there is while nothing has settled it. */
  long rate() {
    return rate == 0 ? workload.rate(0) : rate;
  }

  /** Returns the first failure of any candidate, with that candidate's name; or an empty string. */
  String firstError() {
    return firstError;
  }

  private final class Rounds {
    private final String name;
    private final SluiceConfig config;
    private final List<Measurement> saturated = new ArrayList<>();
    private final List<Measurement> paced = new ArrayList<>();
    private boolean failed;

    Rounds(SluiceConfig config) {
      this.name = names.computeIfAbsent(config, unused -> "#" + (names.size() + 1));
      this.config = config;
    }

    /** Settings under which calls have failed are out, and trouble the back end no further. */
    void add() throws InterruptedException {
      if (failed) {
        return;
      }
      Measurement fullSpeed = run(trial.with(config));
      saturated.add(fullSpeed);
      if (!failed && rate == 0 && fullSpeed.itemsPerSecond() > 0) {
        rate = workload.rate(fullSpeed.itemsPerSecond());
      }
      if (!failed) {
        paced.add(run(trial.with(config).timedAt(rate())));
      }
    }

    private Measurement run(Trial phase) throws InterruptedException {
      long seconds = Duration.ofNanos(System.nanoTime() - startNanos).toSeconds();
      String progress = "[" + seconds + "/" + budget.toSeconds() + " s] " + summary();
      Measurement measurement = target.measure(phase, name, progress);
      phases++;
      failed = measurement.failed() > 0;
      if (failed && firstError.isEmpty()) {
        firstError = name + ": " + measurement.firstError();
      }
      return measurement;
    }

    Row row() {
      Role role = config.equals(trial.config()) ? Role.REFERENCE : Role.SLUICE;
      return Row.of(name, role, summary(), saturated, paced);
    }

    private String summary() {
      Map<String, String> settings = config.toMap();
      return "%s, %s, size %s, linger %s"
          .formatted(
              workload.hasHandler()
                  ? Units.count(config.workers(), "worker")
                  : settings.get("threading"),
              settings.get("wait"),
              settings.get("batch.max-size"),
              settings.get("batch.linger"));
    }
  }
}
