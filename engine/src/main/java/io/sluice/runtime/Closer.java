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

  /** How long past its time-out a close waits for the callers to be told. */
  private static final long GRACE_NANOS = TimeUnit.SECONDS.toNanos(2);

  /** How much of that an interrupted handler gets to return, once all callers have been told. */
  private static final long JOIN_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

  private final Watchdog watchdog;
  private final EngineThreads threads;
  private final CountDownLatch terminated;
  private final @Nullable IntSupplier poll;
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
      @Nullable IntSupplier poll) {
    this.watchdog = watchdog;
    this.threads = threads;
    this.terminated = terminated;
    this.poll = poll;
  }

  /** Returns true if the engine has ended, and every thread too. */
  boolean close(long timeoutNanos) {
    long start = System.nanoTime();
    interrupted = Thread.interrupted();
    try {
      if (poll != null && timeoutNanos != EngineSettings.OFF) {
        // This thread may be in a handler when the time is up.
        watchdog.forceIn(timeoutNanos);
      }
      long limitNanos = Clock.after(timeoutNanos, GRACE_NANOS);
      if (!awaitTermination(start, timeoutNanos)) {
        watchdog.forceIn(0);
        if (!awaitTermination(start, limitNanos)) {
          return false;
        }
      }
      long spentNanos = System.nanoTime() - start;
      return join(
          Math.min(Math.max(timeoutNanos - spentNanos, JOIN_NANOS), limitNanos - spentNanos));
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private boolean awaitTermination(long start, long timeoutNanos) {
    while (!isTerminated()) {
      long leftNanos = timeoutNanos - (System.nanoTime() - start);
      if (leftNanos <= 0) {
        return false;
      }
      if (poll == null) {
        sleep(leftNanos);
      } else if (poll.getAsInt() == 0) {
        sleep(Math.min(leftNanos, NAP_NANOS));
      }
    }
    return true;
  }

  private boolean join(long nanos) {
    long start = System.nanoTime();
    while (true) {
      long leftNanos = nanos - (System.nanoTime() - start);
      try {
        if (threads.joinOne(leftNanos)) {
          return true;
        }
      } catch (InterruptedException e) {
        interrupted = true;
      }
      if (leftNanos <= 0) {
        return false;
      }
    }
  }

  private boolean isTerminated() {
    return terminated.getCount() == 0;
  }

  private void sleep(long nanos) {
    try {
      var unused = terminated.await(nanos, TimeUnit.NANOSECONDS);
    } catch (InterruptedException e) {
      interrupted = true;
    }
  }
}
