package io.sluice.bench.handler;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.sluice.Sluice;
import io.sluice.SluiceConfig;
import io.sluice.SluiceStats;
import io.sluice.bench.load.Harness;
import io.sluice.bench.load.Measurement;
import io.sluice.bench.load.Trial;
import io.sluice.bench.load.Work;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * Runs trials on the user's handler, one at a time. Any thread may call {@link #stats} and {@link
 * #abort}.
 */
final class HandlerRunner {
  private static final int LONE_ITEMS = 3;
  private static final Duration LAST_CALLS = Duration.ofSeconds(1);

  private final UserHandler handler;
  private final FailedCalls failedCalls = new FailedCalls();

  /** Longer than {@link HangWatch} waits, since that can say where the user's code is stuck. */
  private final Duration patience;

  private volatile @Nullable Sluice<Object, Object> engine;
  private volatile @Nullable HandlerContender lastContender;
  private boolean checked;

  HandlerRunner(HandlerSpec spec) {
    handler = new UserHandler(spec);
    handler.builder().contextHook(failedCalls);
    patience = spec.timeout().multipliedBy(2).plusSeconds(2);
  }

  /** Returns the settings that the user gave the builder. Must come before any trial. */
  SluiceConfig buildersSettings() {
    try (Sluice<Object, Object> idle = handler.builder().build()) {
      return idle.stats().config();
    }
  }

  Measurement measure(Trial trial) throws InterruptedException {
    SluiceConfig config = trial.config();
    Sluice<Object, Object> current = engineWith(config);
    if (!checked) {
      checked = true;
      checkThatItWorks(current);
      failedCalls.take();
    }
    SluiceStats before = current.stats();
    var contender = new HandlerContender(current, config, handler);
    lastContender = contender;
    Measurement measurement =
        Harness.run(
            trial,
            work -> {
              work.countBy(() -> since(before, current.stats()));
              return contender;
            },
            patience);
    FailedCalls.Tally failed = failedCalls.take();
    String first =
        contender
            .firstError()
            .or(() -> Optional.ofNullable(failed.first()))
            .map(handler::describe)
            .orElse("");
    return measurement.withFailures(Math.max(measurement.failed(), failed.count()), first);
  }

  private static Work.Counts since(SluiceStats before, SluiceStats now) {
    return new Work.Counts(now.batches() - before.batches(), now.entries() - before.entries());
  }

  /**
   * A new engine has learnt nothing from earlier settings. But it also has a full bucket and unused
   * quotas, so under a rate limit one engine serves all trials.
   */
  private Sluice<Object, Object> engineWith(SluiceConfig config) {
    Sluice<Object, Object> last = engine;
    if (last != null && !RateLimits.of(config).isEmpty()) {
      last.reconfigure(config);
      return last;
    }
    closeEngine();
    Sluice<Object, Object> fresh = handler.builder().config(config).build();
    engine = fresh;
    return fresh;
  }

  /** Spares the back end a full load if the handler fails even on single items. */
  @SuppressWarnings("FutureReturnValueIgnored") // The item's own outcome is waited for.
  private void checkThatItWorks(Sluice<Object, Object> current) throws InterruptedException {
    String failure = "";
    for (int count = 0; count < LONE_ITEMS; count++) {
      CompletableFuture<Object> outcome = current.submit(handler.nextItem());
      current.flush();
      try {
        outcome.get(patience.toNanos(), NANOSECONDS);
        return;
      } catch (ExecutionException e) {
        failure = handler.describe(Optional.ofNullable(e.getCause()).orElse(e));
      } catch (TimeoutException e) {
        outcome.cancel(false);
        throw new HandlerException(
            "a single item got no outcome within twice --handler-timeout. " + failure);
      }
    }
    throw new HandlerException("it failed on each of its first items, sent alone: " + failure);
  }

  Optional<SluiceStats> stats() {
    return Optional.ofNullable(engine).map(Sluice::stats);
  }

  void close() {
    closeEngine();
    handler.close();
  }

  /** Closes in mid-trial: withdraws what waits, and gives the calls that have begun a moment. */
  void abort() {
    handler.stopItems();
    Optional.ofNullable(lastContender).ifPresent(HandlerContender::hurry);
    Optional.ofNullable(engine).ifPresent(current -> current.close(LAST_CALLS));
    handler.closeAfterFailure();
  }

  private void closeEngine() {
    Optional.ofNullable(engine).ifPresent(Sluice::close);
  }
}
