package io.sluice.bench.tune;

import static java.time.Duration.ofMillis;
import static java.util.Objects.requireNonNullElse;

import io.sluice.SluiceConfig;
import io.sluice.SluiceConfig.Threading;
import io.sluice.bench.fork.Forks;
import io.sluice.bench.fork.Target;
import io.sluice.bench.handler.RateLimits;
import io.sluice.bench.input.UsageException;
import io.sluice.bench.load.Trial;
import io.sluice.bench.load.Warmup;
import io.sluice.bench.options.Bounds;
import io.sluice.bench.options.ConfigOptions;
import io.sluice.bench.options.SettingsText;
import io.sluice.bench.options.WorkloadOptions;
import io.sluice.bench.report.OutputFile;
import io.sluice.bench.report.OutputOptions;
import io.sluice.bench.report.TextReport;
import io.sluice.bench.results.Results;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Looks for the best settings for a workload on this machine, and writes them to a file. */
@Command(
    name = "tune",
    sortOptions = false,
    description = {
      "Find the best threading, wait, linger and batch size here, and write them to a file.",
      "With --handler it also searches workers, and leaves threading as it is.",
      "It starts from the default settings, and leaves every other setting as it is given."
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class TuneCommand implements Callable<Integer> {
  private static final Duration FORK_START = Duration.ofMillis(500);

  @Spec private CommandSpec spec;

  @Option(
      names = "--goal",
      required = true,
      paramLabel = "GOAL",
      description =
          "latency: the lowest p50 and p99 at --rate. throughput: the most items a second."
              + " cpu: the least CPU at --rate. With --callers, all are at the callers' own rate.")
  private Goal goal;

  @Option(
      names = "--max-p99",
      paramLabel = "TIME",
      description = "Take only settings whose p99 at --rate, or of --callers, is within this.")
  private @Nullable Duration maxP99;

  @Option(
      names = "--max-workers",
      paramLabel = "N",
      description = "With --handler: the most workers to try. Default: 16.")
  private @Nullable Integer maxWorkers;

  @Option(
      names = "--out",
      paramLabel = "FILE",
      description = "The settings file to write. Default: tuned.properties.")
  private Path out = Path.of("tuned.properties");

  @Option(
      names = "--budget",
      paramLabel = "TIME",
      description = "The most time to take. Default: 5min.")
  private Duration budget = Duration.ofMinutes(5);

  @Mixin private ConfigOptions configOptions;
  @Mixin private WorkloadOptions workload;

  @Option(
      names = "--duration",
      paramLabel = "TIME",
      description = "How long each phase of each candidate is measured. Default: 700ms.")
  private Duration duration = Duration.ofMillis(700);

  @Option(
      names = "--warmup",
      paramLabel = "TIME",
      description = "The least time it runs before that. Default: 1s; with --handler, 300ms.")
  private @Nullable Duration warmup;

  @Mixin private OutputOptions output;

  @Override
  public Integer call() throws InterruptedException {
    OutputFile.check("--out", out);
    output.check();
    checkBounds();
    PrintWriter err = spec.commandLine().getErr();
    try (Forks forks = new Forks(err);
        Target target = workload.target(forks, err)) {
      SluiceConfig start = configOptions.resolve(target, SluiceConfig.defaults());
      // A user's handler stays in one JVM, whose code is compiled after the first candidate.
      Duration warm = requireNonNullElse(warmup, ofMillis(workload.hasHandler() ? 300 : 1000));
      Trial trial = workload.trial(start, warm, duration, forks.scratch());
      // The start, one rival and the final rounds, in two phases each.
      int fewestPhases = 2 * (2 + 2 * Candidates.FINAL_ROUNDS);
      Duration least =
          Warmup.longest(warm).plus(duration).plus(FORK_START).multipliedBy(fewestPhases);
      Bounds.check("--budget", budget, least, Duration.ofDays(1));
      tune(trial, target, forks);
    }
    return ExitCode.OK;
  }

  private void checkBounds() {
    if (maxP99 != null) {
      Bounds.check("--max-p99", maxP99, Duration.ofNanos(1), Duration.ofHours(1));
    }
    if (maxWorkers != null) {
      Bounds.check("--max-workers", maxWorkers, 1, 1024);
      if (!workload.hasHandler()) {
        throw new UsageException("--max-workers needs --handler");
      }
    }
  }

  private Space space(Trial trial) {
    int spareCores = Runtime.getRuntime().availableProcessors() - trial.producers();
    int workers = trial.config().workers();
    if (maxWorkers != null && workers > maxWorkers) {
      throw new UsageException(
          "--max-workers %d is below the starting settings' workers=%d"
              .formatted(maxWorkers, workers));
    }
    return workload.hasHandler()
        ? new Space(spareCores, true, requireNonNullElse(maxWorkers, Math.max(workers, 16)))
        : new Space(spareCores, !trial.handlerCost().isZero(), 0);
  }

  private void tune(Trial trial, Target target, Forks forks) throws InterruptedException {
    Candidates candidates = new Candidates(target, trial, workload, budget);
    var objective =
        new Objective(goal, maxP99, () -> workload.hasCallers() ? 0 : candidates.rate());
    var tuning = new Tuning(objective, space(trial), candidates, trial.config());

    String description =
        "%s; latency and CPU %s%s"
            .formatted(
                workload.description(trial),
                WorkloadOptions.describeTiming(trial, candidates.rate()),
                maxP99 == null ? "" : ", with p99 at most " + Bounds.print(maxP99));
    List<String> notes = new ArrayList<>(tuning.caveats());
    String limits = RateLimits.of(trial.config());
    if (workload.hasHandler() && !limits.isEmpty()) {
      notes.add(
          "All candidates shared %s, so compare them only if --duration spans its period."
              .formatted(limits));
    }
    notes.add(tuning.reason());
    SluiceConfig chosen = tuning.chosen().orElse(null);
    UsageException unwritten = null;
    if (chosen != null) {
      try {
        write(chosen, description, tuning.reason());
        notes.add("Wrote " + out + ": " + SettingsText.line(chosen));
      } catch (UsageException e) {
        // The search has taken minutes, so what it found is still shown.
        unwritten = e;
        notes.add("Could not write " + out + ": " + SettingsText.line(chosen));
      }
    }
    Results results =
        Results.of("tune", forks.jvmOptions(), tuning.sections(description), List.of(), notes);
    output.emit(spec.commandLine().getOut(), TextReport.of(results), results, forks.latencies());
    if (unwritten != null) {
      throw unwritten;
    }
    if (chosen == null) {
      throw new UsageException(
          "Did not write %s. %s %s"
              .formatted(out, tuning.reason(), candidates.firstError())
              .strip());
    }
  }

  private void write(SluiceConfig config, String workloadText, String reason) {
    List<String> comments = new ArrayList<>();
    comments.add("From scripts/bench tune --goal " + goal + ", for " + workloadText + ".");
    comments.add(reason);
    if (config.threading() == Threading.SHARED) {
      comments.add("threading = shared suits only a handler and callbacks that never block.");
    }
    StringBuilder text = new StringBuilder();
    // A key file's name could hold a line break.
    comments.stream().flatMap(String::lines).forEach(line -> text.append("# " + line + "\n"));
    OutputFile.write(out, text + SettingsText.file(SettingsText.changed(config)));
  }
}
