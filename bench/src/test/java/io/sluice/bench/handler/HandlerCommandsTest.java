package io.sluice.bench.handler;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.SluiceConfig;
import io.sluice.bench.Bench;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.DriverManager;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** {@code --handler} as users type it, with real forks. */
@Timeout(180)
class HandlerCommandsTest {
  private static final Path EXAMPLE =
      Path.of("../examples/src/main/java/io/sluice/examples/SqliteVisits.java");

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

  /** Writes mine.java, whose handler runs the given statements on its line 5. */
  private Path source(String statements) throws IOException {
    return Files.writeString(
        folder.resolve("mine.java"),
        """
        import io.sluice.*;
        public class Mine {
          public static Sluice.Builder<String, Integer> builder() {
            return Sluice.<String, Integer>builder(batch -> {
              %s
              batch.completeAll(1);
            }).config(SluiceConfig.defaults().withName("mine"));
          }
          public static String item(long n) { return "\u00e9" + n; }
        }
        """
            .formatted(statements));
  }

  /** Writes mine.java with an instance, which has the given members too, and prints when closed. */
  private void closeable(String statements, String item, String members) throws IOException {
    Files.writeString(
        folder.resolve("mine.java"),
        """
        import io.sluice.*;
        class Mine implements AutoCloseable {
          Sluice.Builder<Long, Integer> builder() {
            return Sluice.builder(batch -> { %s batch.completeAll(1); });
          }
          Long item(long n) { return %s; }
          public void close() { System.out.println(new Object() {}.getClass() + " is closed"); }
          %s
        }
        """
            .formatted(statements, item, members));
  }

  @Test
  void runDrivesTheShippedExampleAfterAWarning() throws Exception {
    String url = "jdbc:sqlite:" + folder.resolve("visits.db").toUri();
    String text = Files.readString(EXAMPLE).replace("jdbc:sqlite:visits.db", url);
    Files.writeString(folder.resolve("Visits.java"), text, UTF_16);

    Outcome outcome = bench("run --handler ~/Visits.java --warmup 0 --duration 200ms");

    assertThat(outcome.status()).as(outcome.err()).isZero();
    assertThat(outcome.err()).startsWith("Warning:").contains("for real", "no rate limit");
    assertThat(outcome.out()).contains("items of Visits.java", "p99").doesNotContain("failed");
    try (var db = DriverManager.getConnection(url);
        var rows = db.createStatement().executeQuery("SELECT count(*) FROM visits")) {
      assertThat(rows.getInt(1)).isPositive();
    }
  }

  @Test
  void tuneTakesAClassAndWritesOnlySettingsUnderWhichNoCallFailed() throws Exception {
    Path file = source("if (batch.size() > 1) throw new Exception(\"password=hush\");");
    SourceFile.read(file).compile(System.getProperty("java.class.path"), folder.resolve("lib"));

    Outcome outcome =
        bench(
            "tune --goal throughput --handler Mine --class-path ~/lib --warmup 0 --duration 10ms"
                + " --set batch.max-size=1 --max-workers 1 --budget 8200ms --out ~/tuned");

    assertThat(outcome.status()).as(outcome.err()).isZero();
    assertThat(outcome.out())
        .contains("#1 (1 worker, blocking, size 1, linger 0ms", "calls failed", "at mine.java:5")
        .doesNotContain("hush");
    SluiceConfig tuned = SluiceConfig.load(folder.resolve("tuned"));
    assertThat(tuned.maxBatchSize()).isOne();
    assertThat(tuned.name()).isEqualTo("mine");
  }

  @Test
  void aFileCannotLiftTheBuildersRateLimitUnlessTheUserSaysSo() throws IOException {
    Path file = source("System.exit(0);");
    Files.writeString(
        file,
        Files.readString(file).replace("withName(\"mine\")", "with(\"rate.limit\", \"50/s\")"));
    Files.writeString(folder.resolve("plain"), "workers = 2");

    assertThat(bench("tune --goal cpu --handler ~/mine.java --config ~/plain --out ~/t").err())
        .contains("builder has rate.limit=50/s", "plain lacks")
        .doesNotContain("Calling it");
    assertThat(bench("run --handler ~/mine.java --config ~/plain --set rate.limit=off").err())
        .contains("Warning", "no rate limit");
  }

  @Test
  void aHandlerThatHangsIsShownAtItsLine() throws IOException {
    source("new java.util.concurrent.Semaphore(0).acquireUninterruptibly();");

    Outcome outcome = bench("tune --goal cpu --handler ~/mine.java --handler-timeout 2s --out ~/t");

    assertThat(outcome.status()).isOne();
    assertThat(outcome.err()).contains("hangs", "mine.java:5", "acquireUninterruptibly");
    assertThat(folder.resolve("t")).doesNotExist();
  }

  @Test
  void aHandlerThatExitsLeavesItsLastWords() throws IOException {
    source("System.out.println(\"bye\"); System.exit(0);");

    Outcome outcome = bench("run --handler ~/mine.java");

    assertThat(outcome.status()).isOne();
    assertThat(outcome.err()).contains("ended with status 0", "bye");
    assertThat(outcome.out()).isEmpty();
  }

  @Test
  void aFileThatCannotBeCompiledIsRefusedAtItsLine() throws IOException {
    Path file = source("store(batch);");
    assertThat(bench("run --handler ~/mine.java").err())
        .contains("does not compile", "mine.java:5: error", "store(batch)")
        .doesNotContain("Warning");

    Files.writeString(file, Files.readString(file), Charset.forName("windows-1252"));
    assertThat(bench("run --handler ~/mine.java").err()).contains("line 9", "as UTF-8");
  }

  @Test
  void theWarningComesBeforeAnyOfTheUsersCode() throws IOException {
    closeable("", "n", "static { System.exit(7); }");

    assertThat(bench("run --handler ~/mine.java").err())
        .startsWith("Warning:")
        .contains("status 7");
  }

  @ParameterizedTest
  @CsvSource({
    "rate.limit=50/s, rate.limit=5000/s, rate.limit=50/s",
    "rate.limit=50/s, rate.limit=3000/min, ''",
    "rate.limit=50/s, rate.limit=5/s;rate.unit=items, ''",
    "rate.limit=50/s;rate.unit=items, rate.limit=50/s, rate.unit=items",
    "rate.limit=50/s, rate.limit=50/s;rate.burst=9000, rate.burst=off",
    "rate.quota=60 items/min, rate.quota=60 batches/min, rate.quota=60 items/min",
    "rate.quota=60 items/min, rate.quota=2 items/s, rate.quota=60 items/min",
    "rate.quota=60 items/min, rate.quota=1 items/s, ''",
    "partition.quota=1 items/s, partition.quota=60 items/min, partition.quota=1 items/s"
  })
  void aFileMayTightenTheBuildersLimitsButNotLoosenThem(String builder, String file, String lost)
      throws IOException {
    var own = SluiceConfig.load(Files.writeString(folder.resolve("a"), builder.replace(';', '\n')));
    var next = SluiceConfig.load(Files.writeString(folder.resolve("b"), file.replace(';', '\n')));

    assertThat(RateLimits.lost(own, next, key -> false)).isEqualTo(lost);
    assertThat(RateLimits.lost(own, next, key -> true)).isEmpty();
  }

  @Test
  @Timeout(30)
  void itemsThatRunOutEndTheMeasurementAtOnce() throws IOException {
    closeable("", "n < 100 ? n : null", "");

    assertThat(bench("run --handler ~/mine.java --warmup 1min --duration 1min").err())
        .contains("item(100) returned null");
  }

  @ParameterizedTest
  @CsvSource({
    "'if (true) throw new Exception();', n, sent alone",
    "Thread.sleep(Long.MAX_VALUE);, n, hangs",
    "'', n < 100 ? n : null, returned null"
  })
  void aHandlerIsClosedAfterAFailure(String statements, String item, String message)
      throws IOException {
    closeable(statements, item, "");

    assertThat(bench("run --handler ~/mine.java --handler-timeout 2s --duration 100ms").err())
        .contains(message)
        .containsOnlyOnce("is closed");
  }

  @Test
  @DisabledOnOs(OS.WINDOWS)
  void aHandlerIsClosedWhenTheCommandIsStopped() throws Exception {
    Files.writeString(
        folder.resolve("mine.java"),
        """
        import io.sluice.*;
        import java.io.File;
        class Mine implements AutoCloseable {
          Sluice.Builder<Long, Boolean> builder() {
            return Sluice.builder(batch -> batch.completeAll(new File("called").createNewFile()));
          }
          long item(long n) { return n; }
          public void close() throws Exception { new File("closed") {}.createNewFile(); }
        }
        """);
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    var line = new ArrayList<>(List.of(java, "-cp", System.getProperty("java.class.path")));
    line.addAll(List.of(Bench.class.getName(), "--handler", "mine.java", "--duration", "1min"));
    Process command = new ProcessBuilder(line).directory(folder.toFile()).start();
    try {
      while (command.isAlive() && Files.notExists(folder.resolve("called"))) {
        Thread.sleep(20);
      }
    } finally {
      command.destroy();
    }
    command.waitFor();

    assertThat(folder.resolve("closed")).exists();
  }

  @ParameterizedTest
  @CsvSource({
    "System.exit(3);, ended with status 3",
    "System.out.println(new long[1 << 30]);, ran out of memory"
  })
  void anExitIsToldFromAFullHeap(String statements, String message) throws IOException {
    source(statements);

    assertThat(bench("run --handler ~/mine.java").err()).contains(message);
  }

  @Test
  void tuneQuotesNoP99IfItMeasuredNone() throws IOException {
    source("");

    Outcome outcome =
        bench(
            "tune --goal cpu --handler ~/mine.java --set rate.limit=1/h --max-p99 5ms --warmup 0"
                + " --duration 10ms --max-workers 1 --budget 8200ms --out ~/t");

    assertThat(outcome.err()).contains("Did not write", "raise --duration").doesNotContain("0 ns");
  }

  @Test
  void tuneShowsWhatItFoundIfItsFileCannotBeWrittenInTheEnd() throws IOException {
    Path gone = Files.createDirectory(folder.resolve("gone"));
    source("new java.io.File(java.net.URI.create(\"%s\")).delete();".formatted(gone.toUri()));

    Outcome outcome =
        bench(
            "tune --goal throughput --handler ~/mine.java --warmup 0 --duration 10ms"
                + " --max-workers 1 --budget 8200ms --out ~/gone/t");

    assertThat(outcome.status()).isOne();
    assertThat(outcome.err()).contains("cannot write");
    assertThat(outcome.out()).contains("candidates", "Could not write", "name=mine");
  }
}
