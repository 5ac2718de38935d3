package io.sluice.runtime;

import io.sluice.setup.EngineSettings;
import io.sluice.wait.Clock;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One thread's wait for a closing engine, in real time. It runs no user code unless the engine has
 * no threads, so nothing can keep it past its time; the {@link Watchdog} does the forcing.
 */
final class Closer {
  private static final long NAP_NANOS = TimeUnit.MILLISECONDS.toNanos(1);

  /** How often it looks at the engine's progress. */
  private static final long LOOK_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  /** How long past its time-out a close waits for the callers to be told. */
  private static final long GRACE_NANOS = TimeUnit.SECONDS.toNanos(2);

  /** How much of that an interrupted handler gets to return, once all callers have been told. */
  private static final long JOIN_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

  private final Watchdog watchdog;
  private final EngineThreads threads;
  private final CountDownLatch terminated;
  private final CloseProgress progress;
  private final @Nullable IntSupplier poll;
  private final long start = System.nanoTime();
  private long lookedAtNanos;
  private boolean interrupted;

  /**
   * Makes a closer for one call.
   *
   * @param poll takes a step of an engine that has no threads
   */
  Closer(
      Watchdog watchdog,
      EngineThreads threads,
      CountDownLatch terminated,
      CloseProgress progress,
      @Nullable IntSupplier poll) {
    this.watchdog = watchdog;
    this.threads = threads;
    this.terminated = terminated;
    this.progress = progress;
    this.poll = poll;
  }

  /** Returns true if the engine has ended, and every thread too. */
  boolean close(long timeoutNanos) {
    interrupted = Thread.interrupted();
    try {
      if (poll != null && timeoutNanos != EngineSettings.OFF) {
        // This thread may be in a handler when the time is up.
        watchdog.forceIn(timeoutNanos);
      }
      long endNanos = timeoutNanos;
      if (!await(this::awaitTermination, timeoutNanos)) {
        if (spentNanos() < timeoutNanos && watchdog.hasForced()) {
          return false;
        }
        endNanos = Math.min(timeoutNanos, spentNanos());
        watchdog.forceIn(0);
        if (!await(this::awaitTermination, Clock.after(endNanos, GRACE_NANOS))) {
          return false;
        }
      }
      long joinNanos = Math.max(endNanos, spentNanos() + JOIN_NANOS);
      if (await(threads::joinOne, Math.min(joinNanos, Clock.after(endNanos, GRACE_NANOS)))) {
        return true;
      }
      // So that no other close waits for the threads that this one gives up on.
      watchdog.forceIn(0);
      return false;
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  /** Waits for a condition, until a time since the start or until waiting is of no use. */
  private boolean await(Condition condition, long untilNanos) {
    while (true) {
      long leftNanos = untilNanos - spentNanos();
      try {
        if (condition.await(Math.min(leftNanos, LOOK_NANOS))) {
          return true;
        }
      } catch (InterruptedException e) {
        interrupted = true;
        continue;
      }
      if (leftNanos <= 0) {
        return false;
      }
      if (spentNanos() - lookedAtNanos >= LOOK_NANOS) {
        lookedAtNanos = spentNanos();
        if (!progress.isWorthWaiting(LOOK_NANOS)) {
          return false;
        }
      }
    }
  }

  private boolean awaitTermination(long nanos) throws InterruptedException {
    if (terminated.getCount() == 0) {
      return true;
    }
    if (poll == null) {
      return terminated.await(nanos, TimeUnit.NANOSECONDS);
    }
    return nanos > 0
        && poll.getAsInt() == 0
        && terminated.await(Math.min(nanos, NAP_NANOS), TimeUnit.NANOSECONDS);
  }

  private long spentNanos() {
    return System.nanoTime() - start;
  }

  @FunctionalInterface
  private interface Condition {
    /** Waits for at most so long, and maybe less; true if it holds. */
    boolean await(long nanos) throws InterruptedException;
  }
}
