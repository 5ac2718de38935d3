package io.sluice;

import io.sluice.settings.source.FileReloader;
import io.sluice.wait.Stacks;
import io.sluice.wait.Threads;
import java.lang.System.Logger.Level;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;

/**
 * Applies the edits of a settings file to a running engine, about a second after each is saved. The
 * file may be rewritten or replaced, and may be reached through symbolic links that change.
 *
 * <pre>{@code
 * UnaryOperator<SluiceConfig> overrides = config -> config.withEnvironment("SLUICE");
 * try (var engine = builder.config(overrides.apply(SluiceConfig.load(file))).build();
 *     var watcher = ConfigWatcher.watch(file, engine, overrides)) {
 *   serve(engine);
 * }
 * }</pre>
 *
 * <p>A file that is missing, empty, invalid or refused by {@link Sluice#reconfigure} changes
 * nothing and is reported once. So is one that looks half-written: it has lost a key, or ends in a
 * new value with no line break. A file whose last line is {@code # end of settings} counts as whole
 * and may drop keys; from then on every version needs that line.
 *
 * <p>Each watcher has one daemon thread. Close the watcher before its engine.
 */
public final class ConfigWatcher implements AutoCloseable {
  private static final System.Logger LOG = System.getLogger("io.sluice");
  private static final Duration INTERVAL = Duration.ofMillis(500);

  /** How long a close waits between two looks at the thread's stack. */
  private static final long LOOK_MILLIS = 100;

  private final CountDownLatch closed = new CountDownLatch(1);
  private final FileReloader reloader;
  private final Consumer<? super Throwable> onError;
  private final long intervalNanos;
  private final Thread thread;

  private ConfigWatcher(
      FileReloader reloader, Consumer<? super Throwable> onError, Duration interval, Path file) {
    this.reloader = reloader;
    this.onError = onError;
    this.intervalNanos = interval.toNanos();
    String name = "sluice-watcher-" + file.getFileName();
    this.thread = Threads.create(name, this::run, Threads.loaderFor(onError), true);
  }

  /**
   * Watches a file that holds all of the engine's settings. Refused edits go to the {@link
   * System.Logger} named {@code io.sluice}.
   *
   * @param file as for {@link SluiceConfig#load}; it is applied before this method returns
   * @param engine the engine to retune
   * @return the running watcher
   * @throws ConfigException if the file cannot be applied now
   */
  public static ConfigWatcher watch(Path file, Sluice<?, ?> engine) {
    return watch(file, engine, UnaryOperator.identity());
  }

  /**
   * Watches a file and keeps other settings on top of it. Refused edits go to the {@link
   * System.Logger} named {@code io.sluice}.
   *
   * @param file as for {@link SluiceConfig#load}; it is applied before this method returns
   * @param engine the engine to retune
   * @param overrides turns the file's settings into the engine's, for each version of the file
   * @return the running watcher
   * @throws ConfigException if the file cannot be applied now
   */
  public static ConfigWatcher watch(
      Path file, Sluice<?, ?> engine, UnaryOperator<SluiceConfig> overrides) {
    return watch(file, engine, overrides, error -> logRefusal(file, error));
  }

  /**
   * Watches a file, keeps other settings on top of it, and reports refused edits.
   *
   * @param file as for {@link SluiceConfig#load}; it is applied before this method returns
   * @param engine the engine to retune
   * @param overrides turns the file's settings into the engine's, for each version of the file
   * @param onError told why an edit was not applied, on the watcher's thread: a {@link
   *     ConfigException}, or whatever else the overrides or the engine threw
   * @return the running watcher
   * @throws ConfigException if the file cannot be applied now
   */
  public static ConfigWatcher watch(
      Path file,
      Sluice<?, ?> engine,
      UnaryOperator<SluiceConfig> overrides,
      Consumer<? super Throwable> onError) {
    Objects.requireNonNull(file, "file");
    Objects.requireNonNull(engine, "engine");
    Objects.requireNonNull(overrides, "overrides");
    Objects.requireNonNull(onError, "onError");
    return start(reloader(file, overrides, engine::reconfigure), onError, INTERVAL, file);
  }

  static FileReloader reloader(
      Path file, UnaryOperator<SluiceConfig> overrides, Consumer<SluiceConfig> engine) {
    return new FileReloader(
        Settings.READER,
        file,
        written -> {
          SluiceConfig config = overrides.apply(new SluiceConfig(written));
          return Objects.requireNonNull(config, "the overrides returned null").values;
        },
        values -> {
          try {
            engine.accept(new SluiceConfig(values));
          } catch (ConfigException e) {
            throw new ConfigException(e.problems().stream().map(why -> file + ": " + why).toList());
          }
        });
  }

  static ConfigWatcher start(
      FileReloader reloader, Consumer<? super Throwable> onError, Duration interval, Path file) {
    ConfigWatcher watcher = new ConfigWatcher(reloader, onError, interval, file);
    watcher.thread.start();
    return watcher;
  }

  /**
   * Stops watching and waits for the thread to end; no edit is applied afterwards. The engine keeps
   * its settings. An interrupt does not cut it short, and stays set. It may be called again, and
   * from {@code onError}. It does not wait for a thread that is in {@link System#exit}, so that a
   * shutdown hook which calls it ends.
   */
  @Override
  public void close() {
    closed.countDown();
    boolean interrupted = false;
    while (thread.isAlive() && Thread.currentThread() != thread) {
      try {
        thread.join(LOOK_MILLIS);
        if (Stacks.isExiting(thread.getStackTrace())) {
          break;
        }
      } catch (InterruptedException e) {
        interrupted = true;
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  private void run() {
    while (awaitNextLook()) {
      try {
        reloader.step();
      } catch (Throwable error) {
        report(error);
      }
    }
  }

  private boolean awaitNextLook() {
    try {
      return !closed.await(intervalNanos, TimeUnit.NANOSECONDS);
    } catch (InterruptedException leftByUserCode) {
      return closed.getCount() > 0;
    }
  }

  private void report(Throwable error) {
    try {
      onError.accept(error);
    } catch (Throwable second) {
      LOG.log(Level.WARNING, "onError threw when it was told of: " + error, second);
    }
  }

  private static void logRefusal(Path file, Throwable error) {
    if (error instanceof ConfigException) {
      LOG.log(Level.WARNING, "The settings stay as they were.\n" + error.getMessage());
    } else {
      LOG.log(Level.WARNING, file + " was not applied; the settings stay as they were.", error);
    }
  }
}
