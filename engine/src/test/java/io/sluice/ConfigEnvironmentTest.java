package io.sluice;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.Locale;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConfigEnvironmentTest {
  private static final SluiceConfig BASE = SluiceConfig.defaults().withWorkers(3).withName("base");

  @ParameterizedTest
  @MethodSource("io.sluice.SluiceConfigTest#rows")
  void everyKeyHasAVariable(SluiceConfigTest.Row row) {
    String variable = "APP_" + row.key().toUpperCase(Locale.ROOT).replaceAll("[.-]", "_");
    assertThat(read("APP", Map.of(variable, row.text())))
        .isEqualTo(BASE.with(row.key(), row.text()));
  }

  @ParameterizedTest
  @ValueSource(strings = {"SLUICE", "SLUICE_", "sluice"})
  void thePrefixHasSeveralSpellings(String prefix) {
    assertThat(read(prefix, Map.of("SLUICE_WORKERS", " 8 "))).isEqualTo(BASE.withWorkers(8));
  }

  @Test
  void leavesAloneWhatIsEmptyOrBelongsToOthers() {
    Map<String, String> variables =
        Map.of(
            "SLUICE_WORKERS", "",
            "SLUICE_HOME", "/opt/sluice",
            "SLUICE_PORT", "8080",
            "SLUICE_SERVICE_HOST", "sluice",
            "SLUICE_A_BATCH_MAX_SIZE", "7",
            "SLUICED_WORKERS", "9",
            "WORKERS", "9");
    assertThat(read("SLUICE", variables)).isEqualTo(BASE);
  }

  @Test
  void namesEachBadVariable() {
    Map<String, String> variables = Map.of("SLUICE_BATCH_MAXSIZE", "5", "SLUICE_WORKERS", "0");
    assertThatThrownBy(() -> read("SLUICE", variables))
        .isInstanceOf(ConfigException.class)
        .hasMessage(
            """
            environment variable SLUICE_BATCH_MAXSIZE: unknown key (set to "5"); \
            the nearest is SLUICE_BATCH_MAX_SIZE
            environment variable SLUICE_WORKERS: workers = "0" is out of range; \
            allowed: 1 to 65_536\
            """);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "_", "my-app", "my app"})
  void refusesAPrefixThatNoShellCanSet(String prefix) {
    assertThatThrownBy(() -> BASE.withEnvironment(prefix))
        .isInstanceOf(ConfigException.class)
        .hasMessageContaining("is no prefix");
  }

  @Test
  void readsTheEnvironmentOfARealProcess() throws Exception {
    ProcessBuilder java =
        new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-cp",
            System.getProperty("java.class.path"),
            Program.class.getName());
    java.environment().put("ORDERS_BATCH_MAX_SIZE", "2_000");
    Process process = java.start();

    assertThat(new String(process.getInputStream().readAllBytes(), UTF_8)).isEqualTo("2000");
    assertThat(process.waitFor()).isZero();
  }

  static final class Program {
    private Program() {}

    public static void main(String[] args) {
      System.out.print(SluiceConfig.defaults().withEnvironment("ORDERS").maxBatchSize());
    }
  }

  private static SluiceConfig read(String prefix, Map<String, String> variables) {
    return ConfigBridge.withEnvironment(BASE, prefix, variables);
  }
}
