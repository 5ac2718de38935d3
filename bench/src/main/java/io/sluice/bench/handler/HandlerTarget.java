package io.sluice.bench.handler;

import static java.util.stream.Collectors.toMap;

import io.sluice.SluiceConfig;
import io.sluice.bench.fork.Forks;
import io.sluice.bench.fork.Target;
import io.sluice.bench.input.Passwords;
import io.sluice.bench.input.UsageException;
import io.sluice.bench.load.Measurement;
import io.sluice.bench.load.Trial;
import io.sluice.bench.progress.StatusLine;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The engine with the user's handler. One JVM runs all its trials, so that rate limits hold across
 * them, and a handler that hangs or exits cannot take the command with it.
 */
public final class HandlerTarget implements Target {
  private static final Duration TIME_TO_OBJECT = Duration.ofSeconds(5);

  private final HandlerSpec spec;
  private final Forks forks;
  private final PrintWriter err;
  private final HandlerProcess process;
  private SluiceConfig buildersSettings = SluiceConfig.defaults();
  private boolean paceTold;

  /** Whether the last request was answered, so that the JVM waits for the next. */
  private boolean idle;

  private HandlerTarget(HandlerSpec spec, Forks forks, PrintWriter err) {
    this.spec = spec;
    this.forks = forks;
    this.err = err;
    this.process = new HandlerProcess(forks, spec.classPath());
  }

  /** Warns, and then loads the handler and calls its {@code builder()}. It submits nothing yet. */
  public static Target open(HandlerSpec spec, Forks forks, PrintWriter err)
      throws InterruptedException {
    warn(spec, err);
    var target = new HandlerTarget(spec, forks, err);
    try {
      Map<?, ?> settings = target.ask(Map.class, spec, "");
      target.buildersSettings =
          SluiceConfig.from(
              settings.entrySet().stream()
                  .collect(
                      toMap(each -> (String) each.getKey(), each -> (String) each.getValue())));
      return target;
    } catch (InterruptedException | RuntimeException e) {
      target.close();
      throw e;
    }
  }

  @Override
  public SluiceConfig settingsOr(SluiceConfig commandsOwn) {
    return buildersSettings;
  }

  @Override
  public Measurement measure(Trial trial, String name, String progress)
      throws InterruptedException {
    SluiceConfig config = trial.config();
    if (!paceTold) {
      paceTold = true;
      tellPace(config);
    }
    String settings =
        " (workers=%d, batch.max-size=%d)".formatted(config.workers(), config.maxBatchSize());
    StatusLine line = forks.show(progress + " " + name);
    try (line) {
      Measurement measurement = forks.keep(ask(Measurement.class, trial, settings), name);
      return measurement.withFailures(
          measurement.failed(), Passwords.hide(measurement.firstError()));
    }
  }

  private void tellPace(SluiceConfig config) {
    String limits = RateLimits.of(config);
    err.println(
        limits.isEmpty()
            ? "Calling it at full speed: the settings have no rate limit."
            : "Calling it as fast as " + limits + " will allow.");
    err.flush();
  }

  /** Comes before any of the user's code: a constructor may already connect, or empty a table. */
  private static void warn(HandlerSpec spec, PrintWriter err) throws InterruptedException {
    err.println(
        "Warning: %s will be called for real, at full speed unless it has a rate limit."
                .formatted(spec.name())
            + " What it writes stays written.");
    if (StatusLine.onTerminal()) {
      err.println("Press Ctrl-C within " + TIME_TO_OBJECT.toSeconds() + " s to stop.");
      Thread.sleep(TIME_TO_OBJECT.toMillis());
    }
    err.flush();
  }

  private <T> T ask(Class<T> expected, @Nullable Object request, String settings)
      throws InterruptedException {
    idle = false;
    Object answer = process.ask(request);
    if (!expected.isInstance(answer)) {
      throw new UsageException(spec.name() + settings + ": " + answer);
    }
    idle = true;
    return expected.cast(answer);
  }

  @Override
  public void close() {
    try {
      if (idle && process.ask(null) instanceof String problem) {
        err.println(Passwords.hide(spec.name() + ": " + problem));
      }
      process.awaitExit();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      process.kill();
    }
    String output = process.lastOutput();
    if (!output.isEmpty()) {
      err.println(spec.name() + " printed:\n" + Passwords.hide(output));
    }
  }
}
