package io.sluice.bench.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.gson.Gson;
import io.sluice.bench.results.Results;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;

/**
 * Results as one web page that needs no other file. They go in as JSON, in which Gson escapes all
 * that HTML could take for markup, and the page's script sets them only as text.
 */
final class HtmlReport {
  private static final String ECHARTS =
      "/META-INF/resources/webjars/echarts/5.3.1/dist/echarts.common.min.js";

  private HtmlReport() {}

  static String of(Results results) {
    Gson gson = new Gson();
    List<List<Table>> tables = results.cases().stream().map(Tables::of).toList();
    // One pass, so that no inserted text is taken for a placeholder.
    return resource("report.html")
        .formatted(
            resource("report.css"),
            resource(ECHARTS),
            gson.toJson(results),
            gson.toJson(tables),
            gson.toJson(Tables.of(results.targets())),
            gson.toJson(Tables.ratios(results).orElse(null)),
            resource("report.js"));
  }

  private static String resource(String name) {
    try (InputStream in = requireNonNull(HtmlReport.class.getResourceAsStream(name), name)) {
      return new String(in.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
