package io.sluice.bench.ingest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SqliteIngestTest extends IngestContract {

  @Override
  String location() {
    return folder.resolve("out 100% #1.db").toString();
  }

  @Override
  String firstLayout() {
    return "CREATE TABLE hits(item TEXT PRIMARY KEY, hits INTEGER)";
  }

  @Override
  String queryForTableNames() {
    return "SELECT name, 0 FROM sqlite_master WHERE type = 'table'";
  }

  @Test
  void readsStandardInputIntoTheNamedFile() throws Exception {
    InputStream original = System.in;
    System.setIn(new ByteArrayInputStream("a\nb\na".getBytes(UTF_8)));
    try {
      assertThat(ingest(Path.of("-")).status()).isZero();
    } finally {
      System.setIn(original);
    }

    assertThat(Path.of(location())).isNotEmptyFile();
    assertThat(stored()).isEqualTo(Map.of("a", 2L, "b", 1L));
  }

  @Test
  void aGuessedEncodingIsNotedAndCanBeReplaced() throws Exception {
    Path file = Files.writeString(folder.resolve("keys"), "й", Charset.forName("windows-1251"));

    assertThat(ingest(file).err()).contains("line 1 is not UTF-8", "--encoding");
    assertThat(ingest(file, "--encoding", "cp1251").err()).isEmpty();
    assertThat(ingest(file, "--encoding", "runes").err()).contains("--encoding runes: unknown");
    assertThat(stored()).isEqualTo(Map.of("é", 1L, "й", 1L));
  }

  @Test
  void aKeyThatIgnoresCaseCountsAsItCompares() throws Exception {
    assertCountsIgnoreCase("CREATE TABLE hits(item TEXT COLLATE NOCASE PRIMARY KEY, hits INTEGER)");
  }

  private String url(String options) {
    return "jdbc:sqlite:" + Path.of(location()).toUri() + options;
  }

  @Test
  void workersThatWaitForTheConnectionWriteNothingAfterAFailure() throws Exception {
    execute(firstLayout());
    // The first batch takes long enough for the others to queue, and then fails.
    execute(
        "CREATE TRIGGER refuse BEFORE INSERT ON hits WHEN new.item = 'bad' BEGIN"
            + " SELECT RAISE(ABORT, 'no') WHERE (WITH RECURSIVE n(i) AS (VALUES (0) UNION ALL"
            + " SELECT i + 1 FROM n WHERE i < 2000000) SELECT count(*) FROM n) > 0; END");
    var ended = new AtomicBoolean();
    var keys = List.of("bad", "a", "b", "c").iterator();
    Database database = Database.of(location());
    var config = Ingestion.defaults(database).withWorkers(4).withMaxBatchSize(1);

    try (var table = HitsTable.open(database, "hits", 4)) {
      var ingestion = new Ingestion(table, config);
      var failure =
          ingestion.run(
              () -> {
                String key = keys.hasNext() ? keys.next() : null;
                while ("a".equals(key) && ingestion.tally().linesInDoubt() == 0 && !ended.get()) {
                  Thread.onSpinWait();
                }
                return key;
              });

      ended.set(true);

      assertThat(failure).isPresent();
    }
    assertThat(stored()).isEmpty();
  }

  @Test
  void aFailureIsReportedWithoutWaitingForTheRateLimit() throws Exception {
    execute(firstLayout());
    execute(
        "CREATE TRIGGER refuse BEFORE INSERT ON hits BEGIN SELECT RAISE(ABORT, 'no room'); END");
    Path keys = file(List.of("a", "b", "c"));

    Result result =
        ingest(keys, "--set=batch.max-size=2", "--set=batch.linger=1h", "--set=rate.limit=1/h");

    assertThat(result.err()).contains("no room", "Stored 0 of the").doesNotContain("Abandoned");
  }

  /** If the lock were waited for once for each page, this would take a quarter of an hour. */
  @Test
  void aBatchLargerThanTheCacheWaitsForAReaderOnlyOnce() throws Exception {
    execute(firstLayout());
    execute(
        "WITH RECURSIVE n(i) AS (VALUES (0) UNION ALL SELECT i + 1 FROM n WHERE i < 199999)"
            + " INSERT INTO hits SELECT 'key' || i, 1 FROM n");
    String keys = file(randomKeys(8_000, 200_000, 4)).toString();
    String url = url("?busy_timeout=500");

    try (var reader = Database.of(url).connect();
        var query = reader.createStatement();
        var open = query.executeQuery("SELECT * FROM hits")) {
      assertThat(open.next()).isTrue();

      Result result = run(keys, "--db", url, "--set=batch.linger=1h");

      assertThat(result.err()).contains("locked by another program", "Stored 0 of the 8,000");
      assertThat(query("SELECT 'all', sum(hits) FROM hits")).containsEntry("all", 200_000L);
    }
    assertThat(run(keys, "--db", url).err()).isEmpty();
    assertThat(query("SELECT 'all', sum(hits) FROM hits")).containsEntry("all", 208_000L);
  }

  @ParameterizedTest
  @ValueSource(strings = {"IMMEDIATE", "EXCLUSIVE"})
  void anotherWritersLockIsNamedAsTheCause(String mode) throws Exception {
    execute(firstLayout());
    try (var writer = Database.of(location()).connect();
        var statement = writer.createStatement()) {
      statement.execute("BEGIN " + mode);

      assertThat(run(file(List.of("a")).toString(), "--db", url("?busy_timeout=50")).err())
          .contains("locked by another program")
          .doesNotContain("expected:");
    }
  }

  @ParameterizedTest
  @CsvSource({"'', 10000", "?busy_timeout=250, 250", "?journal_mode=WAL&BUSY_TIMEOUT=60000, 60000"})
  void theUrlSetsTheWaitForALock(String options, int millis) throws Exception {
    try (var connection = Database.of(url(options)).connect();
        var statement = connection.createStatement();
        var wait = statement.executeQuery("PRAGMA busy_timeout")) {
      assertThat(wait.getInt(1)).isEqualTo(millis);
    }
  }

  @Test
  void aBadOptionInTheUrlIsNamed() throws Exception {
    assertThat(run(file(List.of("a")).toString(), "--db", url("?busy_timeout=5s")).err())
        .contains("bad value", "5s", "Stored nothing");
  }

  @Test
  void keysThatFillTheByteBoundAreWrittenWithoutTheirLinger() throws Exception {
    List<String> keys = randomKeys(300, 200, 5);

    Result result = ingest(file(keys), "--set=buffer.max-bytes=5kB", "--set=batch.linger=1h");

    assertThat(result.out()).doesNotContainPattern("transactions +1\\R");
    assertThat(stored()).isEqualTo(countsOf(keys));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "batch.max-weight=4",
        "rate.quota=4weight/ms",
        "rate.unit=weight rate.limit=4000/s rate.burst=4"
      })
  void aKeyWeighsItsLength(String settings) throws Exception {
    String[] options =
        ("--set=batch.linger=1h --set=" + settings.replace(" ", " --set=")).split(" ");

    Result result = ingest(file(List.of("aa", "bb", "cc", "dd")), options);

    assertThat(result.out()).as(result.err()).containsPattern("transactions +2\\R");
  }

  @Test
  void aMissingInputMakesNoDatabase() {
    assertThat(ingest(folder.resolve("absent")).err()).contains("absent: no such file");
    assertThat(Path.of(location())).doesNotExist();
  }

  @Test
  void aFileThatIsNoDatabaseIsLeftAlone() throws Exception {
    Path notes = Files.writeString(Path.of(location()), "my notes\n");

    assertThat(ingest(file(List.of("a"))).err()).contains("not a database", "Stored nothing");
    assertThat(notes).hasContent("my notes");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "same-key=join",
        "overflow=reject",
        "overflow.timeout=1s",
        "timeout.item=1s",
        "timeout.handler=1s",
        "retry.attempts=2",
        "retry.isolate=true",
        "partition.workers=1",
        "threading=manual"
      })
  void settingsThatWouldMiscountAreRefused(String setting) throws Exception {
    Result result = ingest(file(List.of("a")), "--set", setting);

    assertThat(result.status()).isEqualTo(1);
    assertThat(result.err()).contains(setting.replaceAll("\\.workers.*|=.*", ""));
  }

  /** Each of these is refused before any connection is tried. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "postgresql://me:hunter2@127.0.0.1/db",
        "host=127.0.0.1 password=hunter2",
        "jdbc:other://127.0.0.1/db?password=hunter2",
        "jdbc:postgresql://me:hunter2@127.0.0.1/db",
        "jdbc:postgresql://127.0.0.1/db;password=hunter2",
        "jdbc:postgresql://127.0.0.1/db?user=me;password=hunter2",
        "jdbc:postgresql://127.0.0.1/db?user=me?password=hunter2",
        "jdbc:postgresql://127.0.0.1?password=hunter2",
        "jdbc:postgresql://127.0.0.1:port/db?password=hunter2",
        "jdbc:postgresql://127.0.0.1/db?password=hunter2%"
      })
  void aMistypedOrMisplacedUrlIsNotEchoed(String url) throws Exception {
    String file = file(List.of("a")).toString();

    assertThat(run(file, "--db", url).err()).contains(Postgres.URL_FORM).doesNotContain("hunter2");
    assertThat(run(url, "--db", location()).err()).contains("not a URL").doesNotContain("hunter2");
    assertThat(run(file, url, "--db", location()).err())
        .contains("<URL>")
        .doesNotContain("hunter2");
  }
}
