package io.sluice.runtime;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;

/**
 * The internal errors of one loop, for one thread at a time. After the first a stage only has to
 * wind down. If even that keeps failing, for about two seconds, the loop gives up.
 */
final class ErrorBackoff {
  private static final int MOST_ERRORS = 64;

  private final Consumer<Throwable> onError;
  private final Consumer<Throwable> onGivingUp;
  private int errors;

  ErrorBackoff(Consumer<Throwable> onError, Consumer<Throwable> onGivingUp) {
    this.onError = onError;
    this.onGivingUp = onGivingUp;
  }

  /** Reports an error, and pauses longer each time: a shortage of memory may pass. */
  void pauseAfter(Throwable error) {
    onError.accept(error);
    LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(errors));
    if (++errors == MOST_ERRORS) {
      onGivingUp.accept(error);
    }
  }

  boolean gaveUp() {
    return errors >= MOST_ERRORS;
  }
}
