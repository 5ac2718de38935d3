package io.sluice.role;

import io.sluice.batcher.EventProcessor;
import io.sluice.ingress.FutureSupport;
import io.sluice.ingress.RingReader;
import io.sluice.wait.AdaptiveYield;
import io.sluice.wait.Clock;
import io.sluice.wait.Signal;
import io.sluice.wait.Standby;
import io.sluice.wait.Waiter;
import io.sluice.worker.Worker;
import io.sluice.worker.WorkerPool;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Says which thread wakes for the batcher's next work, and when.
 *
 * <p>Each holder of the batcher's role names the <i>watcher</i>, the one thread that arrivals and
 * messages wake: the first idle worker, or the batcher's own thread if there is none, or if a few
 * callers can be left to a busy one. If that is not the holder itself, the holder asks the ring for
 * the wake-up on the watcher's behalf, gives up the role, and looks for work that came meanwhile. A
 * deadline within a tick is the watcher's too. For a later one, such as a time-out that will never
 * fire, the batcher's thread keeps a reminder that is moved only to make it earlier.
 *
 * <p>User code may hold a worker up at any time. That matters only if work waits for that worker,
 * so only then is the {@link Standby} alerted; until then each arrival wakes the watcher.
 */
final class Watch {
  /** After a step that took in so many callers, more are likely to come within microseconds. */
  private static final int FLOOD = 64;

  /** After a step that took in fewer, hardly any come while a worker is busy. */
  private static final int TRICKLE = 8;

  /** A reminder outlives its deadline, and an idle engine should soon have no timer. */
  private static final long LONGEST_REMINDER_NANOS = 1_000_000_000;

  /** How long to park behind an unpublished slot, whose caller may miss a request for a wake-up. */
  private static final long UNPUBLISHED_NAP_NANOS = 50_000;

  private final Role role;
  private final EventProcessor processor;
  private final RingReader ring;
  private final WorkerPool pool;
  private final Signal signal;
  private final Standby standby;
  private final FutureSupport futures;
  private final boolean onSystemClock;
  private final LongSupplier claimed;
  private final Waiter ownThread;
  private final AdaptiveYield yielding = new AdaptiveYield();
  private final AdaptiveYield gathering = new AdaptiveYield();

  /** Set by a watcher that is about to park. Under a flood, callers are spared its wake-ups. */
  private volatile boolean watcherParks;

  /** A worker can still be in a callback when the roles have gone back to their own threads. */
  private volatile boolean everLent;

  // Written by the holder.
  private final AtomicLong watcherDeadline = new AtomicLong(Clock.NEVER);
  private final AtomicLong reminder = new AtomicLong(Clock.NEVER);
  private volatile boolean workWaits;
  private volatile boolean gathers;

  Watch(
      Role role,
      EventProcessor processor,
      RingReader ring,
      WorkerPool pool,
      Signal signal,
      FutureSupport futures,
      Clock clock) {
    this.role = role;
    this.processor = processor;
    this.ring = ring;
    this.claimed = ring::claimed;
    this.pool = pool;
    this.signal = signal;
    this.standby = signal.standby();
    this.futures = futures;
    this.onSystemClock = clock.isSystem();
    this.ownThread = signal.watcher();
  }

  /** Call before a worker may first borrow a role. */
  void expectBorrowers() {
    everLent = true;
  }

  /** Whether callers wait for a worker that may be held up in a borrowed role. */
  boolean workWaits() {
    return workWaits;
  }

  // For the holder of the role.

  /**
   * Names the watcher, gives up the role, and wakes the watcher if it has work already.
   *
   * @param self the thread that calls, if it has a waiter
   * @param forWorkers whether a worker may be the watcher
   */
  void releaseRole(@Nullable Waiter self, boolean forWorkers) {
    Waiter watcher = ownThread;
    boolean sleepsThrough;
    long awaited;
    try {
      boolean coming = forWorkers && processor.maySleepThroughArrivals();
      // An idle worker that watched for a few callers would take turns with the one that is coming.
      boolean leftToComing = coming && processor.admitted() < FLOOD;
      Worker idle = forWorkers && !leftToComing ? pool.firstIdle() : null;
      if (idle != null && !idle.isStandIn) {
        watcher = idle.waiter;
      }
      signal.direct(watcher, self, coming);
      guardWaitingWork();
      boolean worthGathering = coming && futures.callersWait() && !processor.batchesAreQuick();
      if (gathers != worthGathering) {
        gathers = worthGathering;
      }
      sleepsThrough = coming && standby.willTickAgain();
      publish(processor.plan(sleepsThrough), forWorkers);
      awaited = processor.awaitedSequence();
      askCallers(awaited, sleepsThrough, watcher, self);
    } finally {
      role.release();
    }
    if (watcher != self
        && (processor.hasWork() || !(sleepsThrough || signal.isCertainFor(awaited)))) {
      signal.wake();
    } else if (watcher != self) {
      watcher.wakeBefore(watcherDeadline.get());
    }
    ownThread.wakeBefore(reminder.get());
  }

  private void guardWaitingWork() {
    boolean waits = everLent && processor.waitsForWorker();
    if (workWaits != waits) {
      workWaits = waits;
    }
    if (waits) {
      standby.alert();
    }
  }

  private void askCallers(
      long awaited, boolean sleepsThrough, Waiter watcher, @Nullable Waiter self) {
    if (watcherParks && processor.admitted() >= FLOOD) {
      watcherParks = false;
    }
    long wakeFrom = watcherParks || watcher != self ? awaited : Signal.NO_SEQUENCE;
    signal.sleepThrough(sleepsThrough ? awaited : 0);
    boolean fewCome =
        sleepsThrough && watcher == ownThread && !workWaits && processor.admitted() < TRICKLE;
    signal.askFrom(wakeFrom, fewCome || wakeFrom == ring.taken() + 1, claimed);
  }

  private void publish(long deadline, boolean forWorkers) {
    long now = processor.now();
    // An injected clock can jump to any deadline, and its readers look at it every millisecond.
    boolean far = forWorkers && onSystemClock && deadline - now > Standby.TICK_NANOS;
    watcherDeadline.setRelease(far ? Clock.NEVER : deadline);
    long kept = reminder.getPlain() > now ? reminder.getPlain() : Clock.NEVER;
    reminder.setRelease(
        far && deadline < kept ? Math.min(deadline, now + LONGEST_REMINDER_NANOS) : kept);
  }

  /**
   * For a worker that has just delivered, and that the next batch waits for. Where cores are few,
   * one yield lets the callers that it has told submit again in time for that batch. Otherwise they
   * split into two groups that take turns, and each waits through the other's slow call.
   */
  void letCallersReturn() {
    if (gathers) {
      gathering.await(() -> true);
    }
  }

  // For a thread that waits, and may be the watcher.

  private boolean isWatchedBy(Waiter waiter) {
    return signal.watcher() == waiter && role.isFree();
  }

  boolean hasWorkFor(Waiter waiter) {
    return isWatchedBy(waiter) && processor.hasWork();
  }

  long deadlineFor(Waiter waiter) {
    if (processor.isAborting() || !role.isFree()) {
      return Clock.NEVER;
    }
    long near = signal.watcher() == waiter ? watcherDeadline.get() : Clock.NEVER;
    return waiter == ownThread ? Math.min(near, reminder.get()) : near;
  }

  long beforePark(Waiter waiter) {
    if (!isWatchedBy(waiter)) {
      return Clock.NEVER;
    }
    long awaited = processor.awaitedSequence();
    if (!signal.isAskedFor(awaited)) {
      // Only a holder may ask the callers, so the watcher takes one more step.
      watcherParks = true;
      processor.requestStep();
    }
    return signal.isCertainFor(awaited) ? Clock.NEVER : UNPUBLISHED_NAP_NANOS;
  }

  void afterPark() {
    ring.prefetch(processor.awaitedSequence());
  }

  /** The watcher stays awake only for callers that wait for their outcomes, and under a flood. */
  boolean awaitBriefly(Waiter waiter, BooleanSupplier hasWork) {
    if (!isWatchedBy(waiter)
        || signal.workerIsComing()
        || !(futures.callersWait() || processor.admitted() >= FLOOD)) {
      return false;
    }
    boolean came = yielding.await(hasWork);
    if (!came) {
      futures.forgetWaitingCallers();
    }
    return came;
  }
}
