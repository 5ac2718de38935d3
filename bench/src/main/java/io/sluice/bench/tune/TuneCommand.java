package io.sluice.bench.tune;

import io.sluice.SluiceConfig;
import io.sluice.SluiceConfig.Threading;
import io.sluice.bench.fork.Forks;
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
import io.sluice.bench.results.Row;
import io.sluice.bench.results.Section;
import java.nio.file.Path;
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

/** Looks for the best settings for a workload on this machine, and writes them to a file. */
@Command(
    name = "tune",
    sortOptions = false,
    description = {
      "Find the best threading, wait, linger and batch size here, and write them to a file.",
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
      description = "The least time it runs before that. Default: 1s.")
  private Duration warmup = Duration.ofSeconds(1);

  @Mixin private OutputOptions output;

  @Override
  public Integer call() throws InterruptedException {
    SluiceConfig start = configOptions.resolve(SluiceConfig.defaults());
    OutputFile.check("--out", out);
    output.check();
    try (Forks forks = new Forks(spec.commandLine().getErr())) {
      Trial trial = workload.trial(start, warmup, duration, forks.scratch());
      // The start, one rival and the final rounds, in two phases each.
      int fewestForks = 2 * (2 + 2 * Candidates.FINAL_ROUNDS);
      Duration least =
          Warmup.longest(warmup).plus(duration).plus(FORK_START).multipliedBy(fewestForks);
      Bounds.check("--budget", budget, least, Duration.ofDays(1));

      Results results = tune(start, trial, forks);
      output.emit(spec.commandLine().getOut(), TextReport.of(results), results, forks.latencies());
    }
    return ExitCode.OK;
  }

  private Results tune(SluiceConfig start, Trial trial, Forks forks) throws InterruptedException {
    Candidates candidates = new Candidates(forks, trial, workload, budget);
    Search search = new Search(goal, !trial.mode().hasCallers(), start, candidates::measure);
    int spareCores = Runtime.getRuntime().availableProcessors() - trial.producers();
    Space space = new Space(spareCores, !trial.handlerCost().isZero());
    List<String> notes = new ArrayList<>();
    if (!search.explore(space, candidates::timeLeft)) {
      notes.add("The time ran out before the search ended; a larger --budget may find better.");
    }
    if (!search.rows().stream().allMatch(search::qualifies)) {
      notes.add("Candidates that failed callers or fell behind the fixed rate could not win.");
    }
    String description =
        "%s; latency and CPU %s"
            .formatted(
                WorkloadOptions.describe(trial),
                WorkloadOptions.describeTiming(trial, candidates.rate()));
    List<Section> sections = new ArrayList<>();
    sections.add(new Section("candidates", description, start.toMap(), search.rows()));

    SluiceConfig winner = search.best();
    Decision decision = new Decision(false, "Nothing that was tried beat the starting settings.");
    if (!winner.equals(start)) {
      List<Row> finalists = candidates.remeasure(winner, start);
      String rounds = "medians of " + Candidates.FINAL_ROUNDS + " interleaved rounds";
      sections.add(new Section("final", rounds, winner.toMap(), finalists));
      decision = Decision.of(goal, finalists.get(0), finalists.get(1));
    }
    SluiceConfig chosen = decision.takeWinner() ? winner : start;
    write(chosen, description, decision);
    notes.add(decision.reason());
    notes.add("Wrote " + out + ": " + SettingsText.line(chosen));
    return Results.of("tune", forks.jvmOptions(), sections, List.of(), notes);
  }

  private void write(SluiceConfig config, String workloadText, Decision decision) {
    List<String> comments = new ArrayList<>();
    comments.add("From scripts/bench tune --goal " + goal + ", for " + workloadText + ".");
    comments.add(decision.reason());
    if (config.threading() == Threading.SHARED) {
      comments.add("threading = shared suits only a handler and callbacks that never block.");
    }
    StringBuilder text = new StringBuilder();
    // A key file's name could hold a line break.
    comments.stream().flatMap(String::lines).forEach(line -> text.append("# " + line + "\n"));
    OutputFile.write(out, text + SettingsText.file(SettingsText.changed(config)));
  }
}
