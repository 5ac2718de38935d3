package io.sluice.settings.source;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.ConfigBridge;
import io.sluice.ConfigException;
import io.sluice.SluiceConfig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FileReloaderTest {
  private static final String END = "# end of settings\n";
  private static final String OLD = "workers = 2\nrate.limit = 50/s\nbatch.max-size = 500\n";
  private static final String NEW = "workers = 16\nrate.limit = 9/min\nbatch.max-size = 1000\n";

  @TempDir Path folder;
  private Path file;
  private FileReloader reloader;
  private final List<SluiceConfig> applied = new ArrayList<>();
  private final List<String> refusals = new ArrayList<>();

  @BeforeEach
  void nameTheFile() {
    file = folder.resolve("app.properties");
  }

  @Test
  void appliesTheFileAtOnceAndAnEditWhenItHasSettled() throws IOException {
    start(OLD);
    assertThat(workers()).containsExactly(2);

    Files.writeString(file, NEW);
    reloader.step();
    assertThat(workers()).containsExactly(2);
    settle();
    assertThat(workers()).containsExactly(2, 16);
  }

  @Test
  void passesOverASaveInProgress() throws IOException {
    start(OLD);
    Files.delete(file);
    reloader.step();
    Files.writeString(file, "");
    reloader.step();
    save(NEW);

    assertThat(workers()).containsExactly(2, 16);
    assertThat(refusals).isEmpty();
  }

  @Test
  void seesAnEditThatKeepsTheSizeAndTheTime() throws IOException {
    start(OLD);
    FileTime time = Files.getLastModifiedTime(file);
    Files.setLastModifiedTime(Files.writeString(file, OLD.replace("= 2", "= 3")), time);
    settle();
    assertThat(workers()).containsExactly(2, 3);
  }

  @Test
  void seesAReplacedFile() throws IOException {
    start(OLD);
    Files.move(Files.writeString(folder.resolve("next"), NEW), file, ATOMIC_MOVE);
    settle();
    assertThat(workers()).containsExactly(2, 16);
  }

  /** The layout of a Kubernetes ConfigMap: the link that changes is not the file's own. */
  @Test
  @DisabledOnOs(OS.WINDOWS)
  void followsLinksThatChange() throws IOException {
    Files.writeString(Files.createDirectory(folder.resolve("v1")).resolve("app"), OLD);
    Files.writeString(Files.createDirectory(folder.resolve("v2")).resolve("app"), NEW);
    link(folder.resolve("..data"), "v1");
    link(file, "..data/app");
    start(OLD);

    link(folder.resolve("..data"), "v2");
    link(file, "nowhere");
    link(file, "v1/app");

    assertThat(workers()).containsExactly(2, 16, 2);
    assertThat(refusals).containsExactly("F: no such file");
  }

  @Test
  void keepsOverridesOnTop() throws IOException {
    Files.writeString(file, OLD);
    Map<String, String> variables = Map.of("APP_WORKERS", "7");
    reloader =
        ConfigBridge.reloader(
            file, c -> ConfigBridge.withEnvironment(c, "APP", variables), applied::add);
    save(NEW);

    assertThat(workers()).containsExactly(7, 7);
    assertThat(applied).extracting(SluiceConfig::maxBatchSize).containsExactly(500, 1000);
  }

  @Test
  void anEditThatChangesNoSettingLeavesTheEngineAlone() throws IOException {
    start(OLD);
    save("# a note\n" + OLD);
    assertThat(applied).hasSize(1);
    assertThat(refusals).isEmpty();
  }

  @Test
  void reportsEachBadVersionOnceAndRecovers() throws IOException {
    start(OLD);
    save(NEW.replace("16", "0"));
    save(" \n");
    save("# nothing yet\n");
    Files.delete(file);
    settle();
    Files.createDirectory(file);
    settle();
    Files.delete(file);
    save(NEW);

    assertThat(workers()).containsExactly(2, 16);
    assertThat(refusals)
        .containsExactly(
            "F:1: workers = \"0\" is out of range; allowed: 1 to 65_536",
            "F: is empty",
            "F: looks half-written: it no longer sets batch.max-size, rate.limit, workers;"
                + " to remove a key, make \"# end of settings\" the last line",
            "F: no such file",
            "F: is not a regular file");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", END})
  void noPartOfAFileIsEverApplied(String ending) throws IOException {
    start(OLD + ending);
    String whole = NEW + ending;
    for (int length = 0; length < whole.length() - 1; length++) {
      save(whole.substring(0, length));
      assertThat(applied).as("cut at %d", length).hasSize(1);
      assertThat(refusals).as("cut at %d", length).hasSize(length + 1);
    }
    save(whole);
    assertThat(workers()).containsExactly(2, 16);
  }

  @Test
  void theEndMarkAlsoGuardsNewKeys() throws IOException {
    start(OLD + END);
    save(NEW + "retry.attempts = 5\n");

    assertThat(applied).hasSize(1);
    assertThat(refusals).singleElement().asString().contains("last line is no longer");
  }

  @Test
  void theEndMarkLetsAKeyGoBackToItsDefault() throws IOException {
    start(OLD);
    save("workers = 2\n" + END);
    assertThat(applied).last().isEqualTo(SluiceConfig.defaults().withWorkers(2));
  }

  @Test
  void aMissingLineBreakMattersOnlyAfterANewValue() throws IOException {
    start(OLD.strip());
    save(OLD.strip().replace("= 2", "= 3"));
    save(NEW.strip());
    save(NEW + "# a note");

    assertThat(workers()).containsExactly(2, 3, 16);
    assertThat(refusals)
        .containsExactly(
            "F: looks half-written: it ends at \"batch.max-size = 1000\" with no line break; add one");
  }

  @Test
  void aKeyThatTheEngineRefusedMayBeTakenOutAgain() throws IOException {
    Files.writeString(file, OLD);
    reloader =
        ConfigBridge.reloader(
            file,
            UnaryOperator.identity(),
            config -> {
              ConfigBridge.refuseFixedChanges(config);
              applied.add(config);
            });
    save(NEW + "ring.size = 8\n");
    save(NEW);

    assertThat(workers()).containsExactly(2, 16);
    assertThat(refusals)
        .containsExactly("F: ring.size cannot change from 16384 to 8 while the engine runs");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "workers = 0\n"})
  void aBadFileCannotBeWatched(String text) {
    assertThatThrownBy(() -> start(text)).isInstanceOf(ConfigException.class);
    assertThat(applied).isEmpty();
  }

  private void start(String text) throws IOException {
    Files.writeString(file, text);
    reloader = ConfigBridge.reloader(file, UnaryOperator.identity(), applied::add);
  }

  private void save(String text) throws IOException {
    Files.writeString(file, text);
    settle();
  }

  private void link(Path link, String target) throws IOException {
    Files.move(Files.createSymbolicLink(folder.resolve("new"), Path.of(target)), link, ATOMIC_MOVE);
    if (reloader != null) {
      settle();
    }
  }

  /** Looks more often than needed, so that anything done twice shows. */
  private void settle() {
    for (int i = 0; i < 4; i++) {
      try {
        reloader.step();
      } catch (ConfigException e) {
        refusals.add(e.getMessage().replace(file.toString(), "F"));
      }
    }
  }

  private List<Integer> workers() {
    return applied.stream().map(SluiceConfig::workers).toList();
  }
}
