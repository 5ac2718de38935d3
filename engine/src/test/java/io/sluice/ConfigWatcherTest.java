package io.sluice;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The watcher's thread, on real engines. {@code FileReloaderTest} has the rules for files. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ConfigWatcherTest {
  private static final String PATIENT = "batch.linger = 1h\nbatch.max-size = 100\n";
  private static final String PAIRS = "batch.linger = 1h\nbatch.max-size = 2\n";

  @TempDir Path folder;
  private Path file;
  private final BlockingQueue<Throwable> errors = new LinkedBlockingQueue<>();

  @BeforeEach
  void writeTheFile() throws IOException {
    file = folder.resolve("app.properties");
    save(PATIENT);
  }

  @Test
  void anEditRetunesARunningEngineBeneathTheOverrides() throws Exception {
    try (var engine = engine();
        var watcher = ConfigWatcher.watch(file, engine, config -> config.withWorkers(3))) {
      CompletableFuture<Integer> first = engine.submit("a");
      CompletableFuture<Integer> second = engine.submit("b");
      save(PAIRS + "workers = 9\n");

      assertThat(List.of(first.get(), second.get())).containsExactly(2, 2);
      assertThat(engine.stats().config().workers()).isEqualTo(3);
    }
  }

  @Test
  void aFixedSettingIsRefusedByNameAndNothingChanges() throws Exception {
    try (var engine = engine();
        var watcher = ConfigWatcher.watch(file, engine, UnaryOperator.identity(), errors::add)) {
      save(PAIRS + "ring.size = 8\n");

      assertThat(errors.take())
          .isInstanceOf(ConfigException.class)
          .hasMessageStartingWith(file + ": ring.size cannot change");
      assertThat(engine.stats().config().maxBatchSize()).isEqualTo(100);
    }
  }

  @Test
  void catchesUpWithAnEditMadeBeforeItStarted() throws Exception {
    try (var engine = engine()) {
      save(PAIRS);
      ConfigWatcher.watch(file, engine).close();
      assertThat(engine.stats().config().maxBatchSize()).isEqualTo(2);
    }
  }

  @Test
  void aMissingFileStartsNoThread() {
    try (var engine = engine()) {
      assertThatThrownBy(() -> ConfigWatcher.watch(folder.resolve("absent"), engine))
          .hasMessageEndingWith("absent: no such file");
      assertThat(Thread.getAllStackTraces().keySet())
          .noneMatch(thread -> thread.getName().equals("sluice-watcher-absent"));
    }
  }

  @Test
  void outlivesUserCodeThatThrowsOrInterrupts() throws Exception {
    UnaryOperator<SluiceConfig> overrides =
        config -> {
          if (config.workers() == 2) {
            throw new AssertionError("from the overrides");
          }
          return config;
        };
    Consumer<Throwable> onError =
        error -> {
          errors.add(error);
          Thread.currentThread().interrupt();
          throw new IllegalStateException("from onError");
        };
    try (var engine = engine();
        var watcher = quickWatcher(engine, overrides, onError)) {
      save(PATIENT + "workers = 2\n");
      assertThat(errors.take()).hasMessage("from the overrides");

      save(PAIRS);
      engine.submit("a");
      assertThat(engine.submit("b").get()).isEqualTo(2);
    }
  }

  @Test
  void closesFromOnErrorAndAgainWhileInterrupted() throws Exception {
    CompletableFuture<ConfigWatcher> self = new CompletableFuture<>();
    CompletableFuture<Thread> closedOn = new CompletableFuture<>();
    Consumer<Throwable> onError =
        error -> {
          self.join().close();
          closedOn.complete(Thread.currentThread());
        };
    try (var engine = engine()) {
      self.complete(quickWatcher(engine, UnaryOperator.identity(), onError));
      save("");
      Thread thread = closedOn.get();

      Thread.currentThread().interrupt();
      self.join().close();

      assertThat(Thread.interrupted()).isTrue();
      assertThat(thread.isAlive()).isFalse();
      assertThat(thread.isDaemon()).isTrue();
    }
  }

  @Test
  void saysSoWhenItsEngineIsClosed() throws Exception {
    Sluice<String, Integer> engine = engine();
    try (var watcher = quickWatcher(engine, UnaryOperator.identity(), errors::add)) {
      engine.close();
      save(PAIRS);
      assertThat(errors.take()).isInstanceOf(IllegalStateException.class);
    }
  }

  /** Tells each caller the size of its batch. */
  private Sluice<String, Integer> engine() {
    return Sluice.<String, Integer>builder(batch -> batch.completeAll(batch.size()))
        .config(SluiceConfig.load(file))
        .build();
  }

  private ConfigWatcher quickWatcher(
      Sluice<?, ?> engine, UnaryOperator<SluiceConfig> overrides, Consumer<Throwable> onError) {
    var reloader = ConfigWatcher.reloader(file, overrides, engine::reconfigure);
    return ConfigWatcher.start(reloader, onError, Duration.ofMillis(5), file);
  }

  private void save(String text) throws IOException {
    Files.move(Files.writeString(folder.resolve("next"), text), file, ATOMIC_MOVE);
  }
}
