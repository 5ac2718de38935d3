package io.sluice.runtime;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.sluice.batcher.EventProcessor;
import io.sluice.completion.CallbackProgress;
import io.sluice.completion.Completer;
import io.sluice.role.BatcherRole;
import io.sluice.role.CompleterRole;
import io.sluice.wait.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;
import org.agrona.concurrent.SystemNanoClock;
import org.jspecify.annotations.Nullable;

/**
 * Forces a close at the earliest of its deadlines, on one thread, and sees it through.
 *
 * <p>It leaves the engine's threads alone while they get anywhere. In a silence it steps the
 * batcher itself, then interrupts what is stuck, then starts a deputy for the completer. It tells
 * no caller. Silence is the sum of its naps, so a pause of the whole JVM does not count.
 */
final class Watchdog {
  private static final long SHORTEST_NAP_NANOS = MILLISECONDS.toNanos(5);
  private static final long LONGEST_NAP_NANOS = SECONDS.toNanos(1);

  /** How long a thread gets to act on an interrupt, or to begin a delivery. */
  private static final long RESPONSE_NANOS = MILLISECONDS.toNanos(200);

  /** The silence after which a callback, or a function on the batcher's thread, is stuck. */
  private static final long STUCK_NANOS = SECONDS.toNanos(1);

  /** The same for a delivery whose callbacks cannot be seen one by one. */
  private static final long STUCK_UNWATCHED_NANOS = SECONDS.toNanos(5);

  private static final int MOST_DEPUTIES = 4;

  private final Clock realTime = new Clock(SystemNanoClock.INSTANCE);
  private final EventProcessor batcher;
  private final BatcherRole batcherRole;
  private final Completer completer;
  private final CompleterRole completerRole;
  private final CallbackProgress callbacks;
  private final EngineThreads threads;
  private final CountDownLatch terminated;

  // Written under the monitor.
  private volatile long deadline = Clock.NEVER;
  private volatile @Nullable Thread thread;

  // Its thread's.
  private final ErrorBackoff backoff;
  private final List<Thread> deputies = new ArrayList<>();
  private long progress;
  private long silenceNanos;
  private long interruptedAtNanos = Clock.NEVER;
  private boolean foundStuck;

  Watchdog(
      EventProcessor batcher,
      BatcherRole batcherRole,
      Completer completer,
      CompleterRole completerRole,
      EngineThreads threads,
      CountDownLatch terminated,
      ErrorBackoff backoff) {
    this.batcher = batcher;
    this.batcherRole = batcherRole;
    this.completer = completer;
    this.completerRole = completerRole;
    this.callbacks = completer.progress();
    this.threads = threads;
    this.terminated = terminated;
    this.backoff = backoff;
  }

  /** Has the close forced after this long, unless it is due sooner. The ring must be closed. */
  synchronized void forceIn(long nanos) {
    deadline = Math.min(deadline, Clock.after(realTime.now(), nanos));
    if (isTerminated()) {
      return;
    }
    if (nanos == 0) {
      force();
    }
    if (thread == null) {
      thread = threads.launchWatchdog(this::run);
    }
    wake();
  }

  private void force() {
    batcher.abort(null);
  }

  /**
   * Whether some close has run out of time. That can be after the engine's end, which a handler
   * past {@code timeout.handler} may outlive.
   */
  boolean hasForced() {
    return realTime.now() >= deadline;
  }

  /** Makes its thread look at the deadline and at the engine's end. */
  void wake() {
    LockSupport.unpark(thread);
  }

  private void run() {
    while (!isTerminated() && !hasForced()) {
      Thread.interrupted();
      LockSupport.parkNanos(this, deadline - realTime.now());
    }
    force();
    while (!isTerminated()) {
      try {
        patrol();
      } catch (InterruptedException e) {
        // Callers depend on this thread, so it goes on.
      } catch (Throwable e) {
        backoff.pauseAfter(e);
      }
    }
  }

  private void patrol() throws InterruptedException {
    long napNanos = Math.min(Math.max(silenceNanos / 16, SHORTEST_NAP_NANOS), LONGEST_NAP_NANOS);
    if (terminated.await(napNanos, NANOSECONDS)) {
      return;
    }
    long latest = batcher.abortProgress() + callbacks.callbacksReturned();
    if (latest != progress) {
      progress = latest;
      breakSilence();
    } else if (batcherRole.stepAsOutsider() == 0) {
      silenceNanos += napNanos;
      remedy();
    }
  }

  private void remedy() {
    boolean unwatched = callbacks.inUnwatchedDelivery();
    if (interruptedAtNanos != Clock.NEVER) {
      if (silenceNanos - interruptedAtNanos >= RESPONSE_NANOS) {
        completer.dismissDeputy();
        completerRole.wakeIfNeeded();
        // What took the interrupt may block again at its next item, with nothing to show for it.
        breakSilence();
        startDeputy(true);
      }
    } else if (silenceNanos >= (unwatched && !foundStuck ? STUCK_UNWATCHED_NANOS : STUCK_NANOS)) {
      foundStuck |= unwatched;
      interruptedAtNanos = silenceNanos;
      threads.interruptStages();
    } else if (silenceNanos >= RESPONSE_NANOS && !unwatched && !callbacks.inWatchedDelivery()) {
      // No callback runs: the thread is in a handler, or nobody polls, or the executor is busy.
      startDeputy(false);
    }
  }

  private void startDeputy(boolean besideStuck) {
    deputies.removeIf(deputy -> !deputy.isAlive());
    if (completer.hasBacklog() && deputies.size() < MOST_DEPUTIES) {
      deputies.add(threads.launchDeputy(() -> deputize(besideStuck)));
      breakSilence();
    }
  }

  private void deputize(boolean besideStuck) {
    try {
      completer.deputize(besideStuck);
    } finally {
      completerRole.wakeIfNeeded();
    }
  }

  private void breakSilence() {
    silenceNanos = 0;
    interruptedAtNanos = Clock.NEVER;
  }

  private boolean isTerminated() {
    return terminated.getCount() == 0;
  }
}
