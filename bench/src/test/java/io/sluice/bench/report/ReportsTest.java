package io.sluice.bench.report;

import static io.sluice.bench.results.Samples.row;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.bench.input.UsageException;
import io.sluice.bench.results.Ratio;
import io.sluice.bench.results.Results;
import io.sluice.bench.results.Row.Role;
import io.sluice.bench.results.Section;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReportsTest {
  private static final String MARKUP = "</script><b>%s & 'x'";
  private static final Section SECTION =
      new Section(
          "callbacks",
          MARKUP,
          Map.of("name", MARKUP),
          List.of(row("sluice", Role.SLUICE, 3e6, 1e6, 2e6), row("peer", Role.PEER, 5e5)));
  private static final Results RESULTS =
      Results.of(
          "compare",
          List.of("-Xmx1g", "-Dpassword=secret"),
          List.of(SECTION),
          List.of(new Ratio("callbacks/sluice", "peer", 4.0, 0.25, null, null, null)),
          List.of(MARKUP));

  @TempDir Path folder;

  @Test
  void textShowsMedianRangeAndRatios() {
    assertThat(TextReport.of(RESULTS).replaceAll(" +", " "))
        .contains(" sluice 2.00 M 1.00 M - 3.00 M 4.00x 100 25.0% 0.00 2.00 1.00 us\n")
        .contains(" against items/s CPU/item\n callbacks/sluice peer 4.00x 0.25x\n")
        .doesNotContain("targets");
  }

  @Test
  void aFileOfTheFirstReleaseOpensWhole() throws Exception {
    Path file = Path.of(ReportsTest.class.getResource("compare-0.1.0.json").toURI());
    Results results = JsonReport.read(file);
    // A number that the file lacks reads as 0.
    String rewritten = JsonReport.of(results).replaceAll(",\\s+\"leftShare\": 0.0", "");
    assertThat(rewritten).isEqualToNormalizingNewlines(Files.readString(file));
    assertThat(TextReport.of(results).replaceAll(" +", " "))
        .contains(" jctools 4.87 M 1.00x 1,022 13.0% 39.6 1.95\n")
        .contains(" MISSED lone-default/sluice p50 within 1.00x of abq-worker 1.02x\n")
        .doesNotContain("CPU/item", "ratios");
    assertThat(HtmlReport.of(results).contains("const ratios = null;")).isTrue();
  }

  @Test
  void jsonIsReadBackWholeAndHoldsNoSystemProperty() throws IOException {
    String json = JsonReport.of(RESULTS);
    assertThat(json).contains("\"format\": 1", "-Xmx1g").doesNotContain("secret");
    assertThat(JsonReport.read(Files.writeString(folder.resolve("r.json"), json)))
        .isEqualTo(RESULTS);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "{\"format\": 2}|has format 2, and this version reads 1",
        "{\"format\": 1}|does not hold whole results",
        "{\"format\": 1, \"cases\": 3}|does not hold whole results",
        "{\"format\": 1, \"cas|does not hold whole results",
        "[]|does not hold whole results"
      })
  void refusesOtherJson(String json, String message) throws IOException {
    Path file = Files.writeString(folder.resolve("r.json"), json);
    assertThatThrownBy(() -> JsonReport.read(file))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining(message);
  }

  @Test
  void thePageIsSelfContainedAndKeepsTextAsText() {
    String page = HtmlReport.of(RESULTS);
    assertThat(page.split("</script>", -1).length).isEqualTo(3);
    assertThat(page.contains("<b>%s")).isFalse();
    assertThat(page.contains("\\u003c/script\\u003e\\u003cb\\u003e%s")).isTrue();
    assertThat(page.contains("Apache Software Foundation")).isTrue();
  }

  @Test
  void thePictureIsWellFormedAndToScale() throws Exception {
    byte[] svg = SvgChart.of(SECTION, RESULTS.machine()).getBytes(UTF_8);
    var picture =
        DocumentBuilderFactory.newInstance()
            .newDocumentBuilder()
            .parse(new ByteArrayInputStream(svg));
    assertThat(picture.getDocumentElement().getTextContent()).contains(MARKUP, "2.00 M", "500 k");
    var boxes = picture.getElementsByTagName("rect");
    assertThat(List.of(1, 2))
        .map(bar -> boxes.item(bar).getAttributes().getNamedItem("width").getNodeValue())
        .containsExactly("326.7", "81.7");
  }
}
