package io.sluice.compatibility;

import com.google.gson.JsonElement;
import com.google.gson.JsonParser;
import com.google.gson.stream.JsonReader;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.TreeMap;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Has a release's commands write settings, results and counts, and checks that the new commands
 * find all of it there.
 *
 * <p>Arguments: a scratch folder, the class paths of the released command line and the new one, and
 * the settings files from which the release writes its own.
 */
public final class StoredFiles {
  private static final Pattern RESULTS_IN_PAGE = Pattern.compile("\\{\\s*\"format\"\\s*:");
  private static final int DIFFERENCES_SHOWN = 10;

  private final Path folder;
  private final CommandLine released;
  private final CommandLine current;
  private boolean failed;

  private StoredFiles(Path folder, String releasedClassPath, String currentClassPath) {
    this.folder = folder;
    released = new CommandLine("the release", releasedClassPath, folder);
    current = new CommandLine("the working tree", currentClassPath, folder);
  }

  public static void main(String[] args) throws Exception {
    var files = new StoredFiles(Path.of(args[0]), args[1], args[2]);
    for (String source : List.of(args).subList(3, args.length)) {
      files.checkPrintedSettings(Path.of(source));
    }
    files.checkMeasurements();
    files.checkHits("SQLite", "hits.db", "jdbc:sqlite:" + files.folder.resolve("hits.db"));
    String postgres = System.getenv("SLUICE_TEST_POSTGRES");
    if (postgres == null || postgres.isEmpty()) {
      System.out.println("skipped: PostgreSQL; set SLUICE_TEST_POSTGRES");
    } else {
      files.checkHitsInOwnSchema(postgres);
    }
    System.exit(files.failed ? 1 : 0);
  }

  private void checkPrintedSettings(Path source) throws IOException, InterruptedException {
    Path file = folder.resolve(source.getFileName());
    Files.writeString(file, released.run("check", source.toString()));
    checkSettings(file);
  }

  private void checkSettings(Path file) throws IOException, InterruptedException {
    expectAll(
        "settings of " + file.getFileName(),
        settings(Files.readString(file)),
        settings(current.run("check", file.toString())));
  }

  private static Map<String, String> settings(String text) throws IOException {
    var properties = new Properties();
    properties.load(new StringReader(text));
    Map<String, String> settings = new TreeMap<>();
    properties.stringPropertyNames().forEach(key -> settings.put(key, properties.getProperty(key)));
    return settings;
  }

  /** Only {@code compare} writes peers and targets, and only {@code tune} a settings file. */
  private void checkMeasurements() throws IOException, InterruptedException {
    checkResults("run", "--rate=2000");
    checkResults(
        "compare", "--cases=callbacks", "--contenders=sluice-shared,jctools", "--rounds=1");
    checkResults("tune", "--goal=throughput", "--budget=11s", "--set=retry.attempts=3");
    checkSettings(folder.resolve("tuned.properties"));
  }

  private void checkResults(String command, String... options)
      throws IOException, InterruptedException {
    String file = command + ".json";
    List<String> arguments = new ArrayList<>(List.of(command, "--json=" + file));
    arguments.addAll(List.of("--duration=100ms", "--warmup=10ms"));
    arguments.addAll(List.of(options));
    released.run(arguments.toArray(String[]::new));

    // The tables round and omit figures, but the page embeds all that was read, as JSON.
    current.run("show", file, "--report", "page.html");
    String page = Files.readString(folder.resolve("page.html"));
    Matcher start = RESULTS_IN_PAGE.matcher(page);
    if (!start.find()) {
      throw new IOException("the page that show drew from " + file + " embeds no results");
    }
    var embedded = new JsonReader(new StringReader(page.substring(start.start())));
    expectAll(
        "values of " + file,
        leaves("", JsonParser.parseString(Files.readString(folder.resolve(file)))),
        leaves("", JsonParser.parseReader(embedded)));
  }

  /** Returns every number, string and boolean under {@code json}, by its path. */
  private static Map<String, JsonElement> leaves(String path, JsonElement json) {
    Map<String, JsonElement> leaves = new TreeMap<>();
    if (json.isJsonObject()) {
      json.getAsJsonObject()
          .asMap()
          .forEach((name, value) -> leaves.putAll(leaves(path + "." + name, value)));
    } else if (json.isJsonArray()) {
      for (int index = 0; index < json.getAsJsonArray().size(); index++) {
        leaves.putAll(leaves(path + "[" + index + "]", json.getAsJsonArray().get(index)));
      }
    } else {
      leaves.put(path, json);
    }
    return leaves;
  }

  /** A schema of its own keeps the check away from any table {@code hits} that is there. */
  private void checkHitsInOwnSchema(String url)
      throws IOException, InterruptedException, SQLException {
    String schema = "compatibility_" + UUID.randomUUID().toString().replace("-", "");
    try (var connection = DriverManager.getConnection(url);
        var statement = connection.createStatement()) {
      statement.execute("CREATE SCHEMA " + schema);
      try {
        String inSchema = url + (url.contains("?") ? "&" : "?") + "currentSchema=" + schema;
        checkHits("PostgreSQL", inSchema, inSchema);
      } finally {
        statement.execute("DROP SCHEMA " + schema + " CASCADE");
      }
    }
  }

  /** The second file has some keys of the first, lacks others, and brings new ones. */
  private void checkHits(String kind, String database, String url)
      throws IOException, InterruptedException, SQLException {
    Map<String, Long> expected = new TreeMap<>();
    released.run("ingest", writeKeys(0, 2000, expected), "--db", database);
    current.run("ingest", writeKeys(1000, 3000, expected), "--db", database);

    Map<String, Long> stored = new TreeMap<>();
    try (var connection = DriverManager.getConnection(url);
        var statement = connection.createStatement();
        var rows = statement.executeQuery("SELECT item, hits FROM hits")) {
      while (rows.next()) {
        stored.put(rows.getString(1), rows.getLong(2));
      }
    }
    // A row that should not be there is reported as one whose count should be zero.
    stored.keySet().forEach(key -> expected.putIfAbsent(key, 0L));
    expectAll("counts in " + kind, expected, stored);
  }

  /** Writes a file of keys, adds their counts to {@code counts}, and returns the file's name. */
  private String writeKeys(int from, int to, Map<String, Long> counts) throws IOException {
    List<String> prefixes = List.of("", "00", "/a b?c='", "Größe-", "東京-");
    List<String> lines = new ArrayList<>();
    for (int number = from; number < to; number++) {
      String key = prefixes.get(number % prefixes.size()) + number / prefixes.size();
      for (int repeat = 0; repeat <= number % 7; repeat++) {
        lines.add(key);
        counts.merge(key, 1L, Long::sum);
      }
    }
    return Files.write(folder.resolve("keys.txt"), lines).toString();
  }

  /** {@code found} may hold more than {@code expected}, since later versions add to a format. */
  private <V> void expectAll(String what, Map<String, V> expected, Map<String, V> found) {
    List<String> differing =
        expected.entrySet().stream()
            .filter(entry -> !entry.getValue().equals(found.get(entry.getKey())))
            .map(Map.Entry::getKey)
            .toList();
    if (differing.isEmpty() && !expected.isEmpty()) {
      System.out.printf("ok: all %d %s%n", expected.size(), what);
      return;
    }
    failed = true;
    System.out.printf("FAILED: %d of the %d %s differ%n", differing.size(), expected.size(), what);
    for (String key : differing.subList(0, Math.min(differing.size(), DIFFERENCES_SHOWN))) {
      System.out.printf("  %s: expected %s, found %s%n", key, expected.get(key), found.get(key));
    }
  }
}
