package io.sluice.setup;

import static java.util.concurrent.TimeUnit.MINUTES;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.sluice.wait.Clock;

/**
 * Warns of handler calls that fail, since their callers may never look at their futures. The first
 * is logged at once. Those of the next minute are counted, and logged with the first one after it.
 */
public final class FailureLog {
  private static final long INTERVAL_NANOS = MINUTES.toNanos(1);

  private final String engine;
  private long loggedAt = Clock.NEVER;
  private long count;

  public FailureLog(String engine) {
    this.engine = engine;
  }

  public void failed(Failure failure, long now) {
    count++;
    if (loggedAt != Clock.NEVER && now - loggedAt < INTERVAL_NANOS) {
      return;
    }
    String message =
        loggedAt == Clock.NEVER
            ? "the handler of engine '%s' failed; further failures are logged once a minute at most"
                .formatted(engine)
            : "the handler of engine '%s' failed again; failed calls in the last %d s: %d"
                .formatted(engine, NANOSECONDS.toSeconds(now - loggedAt), count);
    loggedAt = now;
    count = 0;
    Log.warn(message, failure.error());
  }
}
