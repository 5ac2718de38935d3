package io.sluice.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.Gson;
import io.sluice.SluiceConfig;
import io.sluice.bench.results.Results;
import io.sluice.bench.results.Row;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.HistogramLogReader;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The commands as users type them, with real forks. */
class BenchTest {
  @TempDir Path folder;

  private record Outcome(int status, String out, String err) {}

  /** Runs a command line, in which {@code ~/} stands for the test's folder. */
  private Outcome bench(String line) {
    String[] args =
        Arrays.stream(line.split(" "))
            .map(arg -> arg.replace("~/", folder + "/"))
            .toArray(String[]::new);
    var out = new StringWriter();
    var err = new StringWriter();
    int status = Bench.execute(new PrintWriter(out), new PrintWriter(err), args);
    return new Outcome(status, out.toString(), err.toString());
  }

  private String succeed(String line) {
    Outcome outcome = bench(line);
    assertThat(outcome.status()).as(outcome.err()).isZero();
    return outcome.out();
  }

  @Test
  void runIsTheDefaultAndWritesEveryOutput() throws IOException {
    Files.writeString(folder.resolve("keys.txt"), "a\nb\nc\na\n");
    String out =
        succeed(
            "--keys ~/keys.txt --producers 2 --rate 5000 --set batch.max-size=7 --warmup 300ms"
                + " --duration 700ms --json ~/r.json --hlog ~/r.hlog --report ~/r.html");
    assertThat(out)
        .contains("2 producers, 3 string keys in 4 lines of keys.txt", "batch.max-size=7")
        .contains("At 5,000 items/s", "p99.99", "got their own outcome");

    Results results =
        new Gson().fromJson(Files.readString(folder.resolve("r.json")), Results.class);
    Row row = results.cases().get(0).rows().get(0);
    assertThat(row.throughput().mergedShare()).isGreaterThan(0.5);
    try (var log = new HistogramLogReader(folder.resolve("r.hlog").toFile())) {
      assertThat(((Histogram) log.nextIntervalHistogram()).getTotalCount())
          .isPositive()
          .isEqualTo(row.latency().samples());
    }
    assertThat(folder.resolve("r.html")).content().startsWith("<!DOCTYPE html>");
  }

  @Test
  void compareJudgesWhatItMeasuredAndShowDrawsItAgain() throws IOException {
    String json =
        succeed(
            "compare --cases futures --contenders jctools,sluice-shared --rounds 1"
                + " --warmup 300ms --duration 700ms --json");
    Files.writeString(folder.resolve("r.json"), json);
    assertThat(succeed("show ~/r.json --svg ~/r.svg"))
        .containsPattern("(met|MISSED) +futures/sluice-shared +1.20x the best peer +\\S+x jctools")
        .containsPattern("only the future, of \\d\\d B");
    assertThat(folder.resolve("r.svg")).content().contains(">jctools<", ">sluice-shared<");
  }

  @Test
  void tuneWritesAFileThatCheckAccepts() {
    assertThat(
            succeed(
                "tune --goal throughput --budget 9s --warmup 0 --duration 50ms --set workers=2"
                    + " --out ~/tuned.properties"))
        .contains("#1 (dedicated, blocking, size 1024, linger 0ms)", "#2 (", "Wrote ");
    assertThat(succeed("check ~/tuned.properties")).contains("workers = 2\n");
  }

  @Test
  void jmhRunsABenchmarkOnTheEngine() {
    succeed(
        "jmh Dedupe -p keys=zipf -p policy=keepFirst -f 0 -wi 0 -i 1 -r 20ms -prof cl -v SILENT"
            + " -rf csv -rff ~/jmh.csv");
    assertThat(folder.resolve("jmh.csv")).content().contains("Dedupe.item", "ns/op");
  }

  @Test
  void checkPrintsAFileThatMeansTheSame() throws IOException {
    Path file = folder.resolve("a.properties");
    Files.writeString(file, "name = a\\\\b \u00fc\nbatch.linger = 1.5 S\n");
    String out = succeed("check ~/a.properties");
    assertThat(out).contains("batch.linger = 1500ms\n", "ring.size = 16384\n");
    assertThat(SluiceConfig.load(Files.writeString(folder.resolve("b.properties"), out)))
        .isEqualTo(SluiceConfig.load(file));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"", "run ", "check ", "compare ", "tune ", "show ", "jmh ", "ingest ", "soak "})
  void helpIsEverywhere(String command) {
    assertThat(succeed(command + "--help")).contains("Usage: scripts/bench " + command);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "compar|scripts/bench compare",
        "--duration 5|'5' has no unit",
        "--duration 0|--duration 0ms is out of range; allowed: 10ms to 10min",
        "--producers 0|allowed: 1 to 1024",
        "--rate -5|--rate -5 is out of range",
        "--producers 2 --set producers=single|breaks the promise",
        "--set workers|expected KEY=VALUE",
        "--set workers=0 --set batch.lingr=1ms|batch.linger",
        "--set rate.burst=5|a burst needs a rate",
        "--keys zipf:0|from 1 to",
        "--keys zpif|no such file, nor one of",
        "--config ~/none|none: ",
        "--report ~/none/r.html|there is no folder",
        "--json ~/|is a folder",
        "check ~/none|none: ",
        "compare --cases fast|allowed: targets, all, callbacks",
        "compare --cases keys|needs --keys",
        "compare --cases lone-spin --contenders gax|none of these",
        "tune|--goal",
        "tune --goal cpu --budget 1s|--budget 1s is out of range",
        "show ~/none|no such file",
        "jmh Nothing -v SILENT|no benchmark matches"
      })
  void aMistakeGetsAMessageAndNoStackTrace(String line, String message) {
    Outcome outcome = bench(line);
    assertThat(outcome.status()).isNotZero();
    assertThat(outcome.out()).isEmpty();
    assertThat(outcome.err()).contains(message).doesNotContain("\tat ");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "URL",
        "check URL",
        "--set URL",
        "--config URL",
        "--rate URL",
        "--keys URL",
        "show URL"
      })
  void aUrlInTheWrongPlaceIsQuotedWithoutItsPassword(String line) {
    for (String rest : List.of("db/a?user=b&password=hush", "db/a?Password=hush", "b:hush@db/a")) {
      Outcome outcome = bench(line.replace("URL", "jdbc:postgresql://" + rest));
      assertThat(outcome.status()).isNotZero();
      assertThat(outcome.err()).contains("jdbc:").doesNotContain("hush");
    }
  }
}
