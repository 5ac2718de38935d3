package io.sluice.bench.compare;

import io.sluice.SluiceConfig;
import io.sluice.bench.fork.ForkRequest;
import io.sluice.bench.fork.Forks;
import io.sluice.bench.input.UsageException;
import io.sluice.bench.load.Footprint;
import io.sluice.bench.load.Measurement;
import io.sluice.bench.load.Mode;
import io.sluice.bench.load.Trial;
import io.sluice.bench.options.SettingsText;
import io.sluice.bench.options.Waits;
import io.sluice.bench.options.WorkloadOptions;
import io.sluice.bench.results.Row;
import io.sluice.bench.results.Section;
import io.sluice.bench.results.Units;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** One case with its contenders, and their rounds so far. */
final class Heat {
  private final String name;
  private final Trial trial;
  private final List<Runner> runners;
  private final Map<Runner, List<Measurement>> rounds = new HashMap<>();
  private final Map<Runner, Footprint> footprints = new HashMap<>();

  Heat(String name, Trial trial, List<Runner> runners) {
    this.name = name;
    this.trial = trial;
    this.runners = runners;
  }

  /** Returns how many runs a round has. A footprint is the same each time, and is taken once. */
  int turns(int round) {
    return trial.mode() == Mode.FOOTPRINT && round > 0 ? 0 : sharesTime() ? 1 : runners.size();
  }

  /**
   * Contenders can wait side by side only if they use no CPU while they are idle, as the everyday
   * (rushed) cases' do. What is in flight at the end of a turn finishes off the clock, so where the
   * rate is measured that must be little: other settings, or a backlog, could make it much.
   */
  boolean sharesTime() {
    return switch (trial.mode()) {
      case PACED -> Waits.allBlock(trial.config());
      case CALLERS, CALLBACKS -> trial.rushed() && trial.config().equals(SluiceConfig.defaults());
      default -> false;
    };
  }

  /**
   * Runs the contender whose turn it is, or all that share the time. Odd rounds go backwards, so
   * that drift favours none.
   */
  void run(Forks forks, int round, int turn, String progress) throws InterruptedException {
    List<Runner> order = new ArrayList<>(runners);
    if (round % 2 == 1) {
      Collections.reverse(order);
    }
    List<Runner> chosen = sharesTime() ? order : List.of(order.get(turn));
    List<ForkRequest> requests = chosen.stream().map(this::request).toList();
    if (trial.mode() == Mode.FOOTPRINT) {
      footprints.put(chosen.get(0), forks.footprint(requests.get(0), progress));
      return;
    }
    List<Measurement> measurements = forks.measure(requests, progress);
    for (int place = 0; place < chosen.size(); place++) {
      Measurement measurement = measurements.get(place);
      if (measurement.failed() > 0) {
        throw new UsageException(
            "%s failed %d callers: %s"
                .formatted(
                    requests.get(place).name(), measurement.failed(), measurement.firstError()));
      }
      rounds.computeIfAbsent(chosen.get(place), first -> new ArrayList<>()).add(measurement);
    }
  }

  private ForkRequest request(Runner runner) {
    return new ForkRequest(
        runner.engine(), runner.entrant(), runner.adapt(trial), name + "/" + runner.name());
  }

  Section section() {
    String description =
        trial.mode() == Mode.ROUND_TRIP
            ? workload()
            : workload() + "; " + SettingsText.line(trial.config());
    return new Section(
        name, description, trial.settings(), runners.stream().map(this::row).toList());
  }

  private Row row(Runner runner) {
    Footprint footprint = footprints.get(runner);
    if (footprint != null) {
      return Row.of(runner.name(), runner.role(), footprint);
    }
    String note = runner.entrant().adapt(trial.mode()) == trial.mode() ? "" : "futures";
    if (runner.entrant().isReference()) {
      note = "reference";
    }
    List<Measurement> measurements = rounds.getOrDefault(runner, List.of());
    return trial.mode().timed()
        ? Row.of(runner.name(), runner.role(), note, List.of(), measurements)
        : Row.of(runner.name(), runner.role(), note, measurements, List.of());
  }

  private String workload() {
    String partitions = trial.partitions() == 0 ? "" : trial.partitions() + " partitions, ";
    String load = partitions + WorkloadOptions.describe(trial);
    return switch (trial.mode()) {
      case CALLBACKS -> "callbacks, " + load;
      case FUTURES -> "futures, " + load;
      case CANCELLING -> "futures, 1% cancelled, " + load;
      case TIMING_OUT -> "futures, 1% ended by orTimeout, " + load;
      case SUBMIT_ALL -> "lists of 256, " + load;
      case CALLERS, TIMED_CALLERS -> load;
      case VIRTUAL_CALLERS -> "virtual threads, " + load;
      case PACED -> Units.count(trial.rate()) + " items/s, " + load;
      case LONE -> "one item at a time, " + load;
      case ROUND_TRIP -> "one cache line to another core and back";
      case FOOTPRINT -> "many instances in one JVM, each of which has served an item";
    };
  }
}
