package io.sluice;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.testing.ChildJvm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ConfigWatcherExitTest {
  private static final int STATUS = 7;

  /** Exits on a bad edit, with a shutdown hook that closes the watcher. */
  static final class Exiting {
    public static void main(String[] args) throws IOException {
      Path file = Files.writeString(Path.of(args[0]), "workers = 1\n");
      Sluice<Integer, Integer> engine =
          Sluice.<Integer, Integer>builder(batch -> batch.completeAll(1)).build();
      ConfigWatcher watcher =
          ConfigWatcher.watch(file, engine, UnaryOperator.identity(), error -> System.exit(STATUS));
      Runtime.getRuntime().addShutdownHook(new Thread(watcher::close));
      Files.writeString(file, "workers = many\n");
    }
  }

  @Test
  void theJvmExitsIfOnErrorCallsExitAndAHookClosesTheWatcher(@TempDir Path directory)
      throws Exception {
    String file = directory.resolve("sluice.properties").toString();

    assertThat(ChildJvm.run(List.of(), Exiting.class, file).status()).isEqualTo(STATUS);
  }
}
