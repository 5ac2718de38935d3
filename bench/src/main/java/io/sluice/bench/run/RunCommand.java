package io.sluice.bench.run;

import io.sluice.SluiceConfig;
import io.sluice.SluiceConfig.Threading;
import io.sluice.bench.fork.Forks;
import io.sluice.bench.fork.Target;
import io.sluice.bench.input.UsageException;
import io.sluice.bench.load.Measurement;
import io.sluice.bench.load.Trial;
import io.sluice.bench.options.ConfigOptions;
import io.sluice.bench.options.SettingsText;
import io.sluice.bench.options.WorkloadOptions;
import io.sluice.bench.report.OutputOptions;
import io.sluice.bench.results.Results;
import io.sluice.bench.results.Row;
import io.sluice.bench.results.Row.Role;
import io.sluice.bench.results.Section;
import io.sluice.bench.results.Units;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Measures the engine on one workload: first at full speed, then at a fixed rate. */
@Command(
    name = "run",
    sortOptions = false,
    description = {
      "Measure throughput at full speed, then latency at a fixed rate. The default command.",
      "Its own settings are threading=shared and batch.linger=1ms; with --callers, the defaults."
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class RunCommand implements Callable<Integer> {
  private static final SluiceConfig TUNED =
      SluiceConfig.defaults().withThreading(Threading.SHARED).withLinger(Duration.ofMillis(1));

  @Spec private CommandSpec spec;
  @Mixin private ConfigOptions configOptions;
  @Mixin private WorkloadOptions workload;

  @Option(
      names = "--duration",
      paramLabel = "TIME",
      description = "How long each of the two phases is measured. Default: 4s.")
  private Duration duration = Duration.ofSeconds(4);

  @Option(
      names = "--warmup",
      paramLabel = "TIME",
      description = "The least time each phase runs before that. Default: 1s.")
  private Duration warmup = Duration.ofSeconds(1);

  @Mixin private OutputOptions output;

  @Override
  public Integer call() throws InterruptedException {
    output.check();
    PrintWriter err = spec.commandLine().getErr();
    try (Forks forks = new Forks(err);
        Target target = workload.target(forks, err)) {
      // Callers that wait would measure nothing but the linger.
      SluiceConfig own = workload.hasCallers() ? SluiceConfig.defaults() : TUNED;
      run(configOptions.resolve(target, own), target, forks);
    }
    return ExitCode.OK;
  }

  private void run(SluiceConfig config, Target target, Forks forks) throws InterruptedException {
    Trial trial = workload.trial(config, warmup, duration, forks.scratch());
    Measurement saturated = target.measure(trial, "throughput", "[1/2]");
    if (workload.hasHandler() && saturated.failed() > 0 && saturated.itemsPerSecond() == 0) {
      throw new UsageException("At full speed, the handler failed: " + saturated.firstError());
    }
    long rate = workload.rate(saturated.itemsPerSecond());
    Measurement paced = target.measure(trial.timedAt(rate), "latency", "[2/2]");

    Row row = Row.of("sluice", Role.SLUICE, "", List.of(saturated), List.of(paced));
    String load = workload.description(trial);
    String description = load + "; latency " + WorkloadOptions.describeTiming(trial, rate);
    Section section = new Section("run", description, config.toMap(), List.of(row));
    List<String> notes = notes(row, trial.mode().hasCallers() ? 0 : rate, saturated, paced);
    Results results = Results.of("run", forks.jvmOptions(), List.of(section), List.of(), notes);
    String text = RunSummary.of(results, SettingsText.line(config), load, trial, rate);
    output.emit(spec.commandLine().getOut(), text, results, forks.latencies());
  }

  /** {@code rate} is what the second phase had to keep up with, or 0 if it set its own. */
  private List<String> notes(Row row, long rate, Measurement saturated, Measurement paced) {
    List<String> notes = new ArrayList<>();
    String submissions = Units.count(row.outcomes()) + " submissions";
    notes.add(
        workload.hasHandler()
            ? "Of " + submissions + ", those still waiting at the end of a phase were withdrawn."
            : "All " + submissions + " got their own outcome, once.");
    if (row.failed() > 0) {
      notes.add(
          Units.count(row.failed())
              + (workload.hasHandler()
                  ? " failed or were tried again."
                  : " were errors, which items/s leaves out.")
              + " The first: "
              + (saturated.failed() > 0 ? saturated : paced).firstError());
    }
    if (paced.itemsPerSecond() < 0.95 * (double) rate) {
      notes.add(
          "Only "
              + Units.rate(paced.itemsPerSecond())
              + " items/s got a result in the fixed-rate phase, so its latency may still have been"
              + " growing. Lower --rate, or raise --duration.");
    }
    return notes;
  }
}
