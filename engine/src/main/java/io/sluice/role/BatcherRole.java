package io.sluice.role;

import io.sluice.batcher.EventProcessor;
import io.sluice.ingress.FutureSupport;
import io.sluice.ingress.RingReader;
import io.sluice.setup.Context;
import io.sluice.setup.EngineSettings;
import io.sluice.setup.UserCode;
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
 * Runs the {@link EventProcessor} on whichever thread has its role, and leaves no work without an
 * owner afterwards.
 *
 * <p>Each holder names the <i>watcher</i>, the one thread that arrivals and messages wake: the
 * first idle worker, or else the batcher's own thread. If that is not the holder itself, the holder
 * asks the ring for the wake-up on the watcher's behalf, gives up the role, and looks for work that
 * came meanwhile. A deadline within a tick is the watcher's too. For a later one, such as a
 * time-out that will never fire, the batcher's thread keeps a reminder that is moved only to make
 * it earlier.
 *
 * <p>User code may hold a worker up at any time. That matters only if work waits for that worker,
 * so only then is the {@link Standby} alerted; until then each arrival wakes the watcher.
 */
public final class BatcherRole {
  /** After a step that took in so many callers, more are likely to come within microseconds. */
  private static final int FLOOD = 64;

  /** After a step that took in fewer, hardly any come while a worker is busy. */
  private static final int TRICKLE = 8;

  /** A reminder outlives its deadline, and an idle engine should soon have no timer. */
  private static final long LONGEST_REMINDER_NANOS = 1_000_000_000;

  /** How long to park behind an unpublished slot, whose caller may miss a request for a wake-up. */
  private static final long UNPUBLISHED_NAP_NANOS = 50_000;

  private final Role role = new Role();
  private final EventProcessor processor;
  private final RingReader ring;
  private final WorkerPool pool;
  private final CompleterRole completer;
  private final Signal signal;
  private final Standby standby;
  private final FutureSupport futures;

  private final UserCode code;
  private final Clock realTime;
  private final boolean onSystemClock;
  private final LongSupplier claimed;
  private final Runnable whenDone;
  private final Waiter ownThread;
  private final AdaptiveYield yielding = new AdaptiveYield();

  /** Set by a watcher that is about to park. Under a flood, callers are spared its wake-ups. */
  private volatile boolean watcherParks;

  /** A worker can still be in a callback when the roles have gone back to their own threads. */
  private volatile boolean everLent;

  // Written by the holder.
  private final AtomicLong watcherDeadline = new AtomicLong(Clock.NEVER);
  private final AtomicLong reminder = new AtomicLong(Clock.NEVER);
  private volatile boolean workWaits;
  private long nanosSinceCut;
  private long callersSinceCut;
  private long batchesStarted;

  /**
   * Makes the role.
   *
   * @param whenDone runs once, when the ring has ended and every caller has been told
   */
  public BatcherRole(
      EventProcessor processor,
      RingReader ring,
      WorkerPool pool,
      CompleterRole completer,
      Signal signal,
      FutureSupport futures,
      Context context,
      Runnable whenDone) {
    this.processor = processor;
    this.ring = ring;
    this.claimed = ring::claimed;
    this.pool = pool;
    this.completer = completer;
    this.signal = signal;
    this.standby = signal.standby();
    this.futures = futures;

    this.code = context.code();
    this.realTime = context.realTime();
    this.onSystemClock = context.clock().isSystem();
    this.whenDone = whenDone;
    this.ownThread = signal.watcher();
  }

  /** Call before the processor is given the settings, whose step then names the right watcher. */
  public void reconfigure(EngineSettings settings) {
    boolean lendable = code.letsWorkersCut(settings);
    if (lendable) {
      everLent = true;
    }
    role.setLendable(lendable);
    ownThread.use(settings.waits().batcher());
  }

  // Holding the role.

  /** Takes a step on a thread that is not the batcher's or a worker's, unless the role is held. */
  public int stepAsOutsider() {
    return stepAs(null);
  }

  /** Takes a step on the batcher's own thread, unless the role is held. */
  int stepAsOwner() {
    return stepAs(ownThread);
  }

  private int stepAs(@Nullable Waiter self) {
    if (!role.tryTake(false)) {
      return 0;
    }
    boolean wasDone = processor.isDone();
    try {

      return wasDone ? 0 : timedStep(null, false);
    } finally {
      release(self, wasDone);
      completer.wakeAfterFence();
    }
  }

  /**
   * Takes a step on the thread of a worker that has no batch to see to, unless the role is held.
   *
   * @param isBack whether the batcher has yet to learn that the worker is free
   * @return whether the worker has been taken from the pool in order to deliver
   */
  boolean borrow(Worker worker, boolean isBack) {
    if (!role.tryTake(true)) {
      completer.wakeIfNeeded();
      if (isBack) {
        processor.report(worker.free);
      }
      return false;
    }
    boolean delivers = stepAndRelease(worker, isBack);
    if (worker.hasJob() && !completer.isStarted() && completer.needsHolder()) {
      // The thread factory is user code, and must not hold up the batch. The watcher sees to it.
      processor.nudge();
    } else if (!delivers) {
      completer.wakeAfterFence();
    }
    return delivers;
  }

  /** Takes a step for a worker that has finished a batch and will go on to deliver. */
  void settle(Worker worker) {
    if (role.tryTake(true)) {
      stepAndRelease(worker, false);
    }
  }

  private boolean stepAndRelease(Worker worker, boolean isBack) {
    boolean wasDone = processor.isDone();
    try {
      // A batch that another holder has given this worker must not wait for user code here.
      if (wasDone || worker.hasJob()) {
        return false;
      }
      timedStep(worker, isBack);
      return !worker.hasJob()
          && completer.needsHolder()
          && workersDeliver()
          && pool.takeIfIdle(worker);
    } finally {
      release(worker.waiter, wasDone);
    }
  }

  private int timedStep(@Nullable Worker self, boolean isBack) {
    // Only a step that admits callers runs the user's functions.
    boolean timed = role.isTimed() && ring.isPublished(ring.taken() + 1);
    long start = timed ? realTime.now() : 0;
    int work = processor.step(self, isBack);
    if (timed) {
      nanosSinceCut += realTime.now() - start;
      callersSinceCut += processor.admitted();
    }
    long batches = pool.batchesStarted() - batchesStarted;
    if (batches > 0) {
      role.endTurn(nanosSinceCut / batches, callersSinceCut / batches);
      batchesStarted += batches;
      nanosSinceCut = 0;
      callersSinceCut = 0;
    }
    return work;
  }

  /** Names the watcher, gives up the role, and wakes the watcher if it has work already. */
  private void release(@Nullable Waiter self, boolean wasDone) {
    boolean isDone = processor.isDone();
    boolean forWorkers = isForWorkers();
    Worker idle = forWorkers ? pool.firstIdle() : null;
    Waiter watcher = idle == null || idle.isStandIn ? ownThread : idle.waiter;
    boolean sleepsThrough;
    long awaited;
    try {
      boolean coming = forWorkers && processor.maySleepThroughArrivals();
      signal.direct(watcher, self, coming);
      boolean waits = everLent && processor.waitsForWorker();
      if (workWaits != waits) {
        workWaits = waits;
      }
      if (waits) {
        standby.alert();
      }
      sleepsThrough = coming && standby.willTickAgain();
      publish(processor.plan(sleepsThrough), forWorkers);
      awaited = processor.awaitedSequence();
      if (watcherParks && processor.admitted() >= FLOOD) {
        watcherParks = false;
      }
      long wakeFrom = watcherParks || watcher != self ? awaited : Signal.NO_SEQUENCE;
      signal.sleepThrough(sleepsThrough ? awaited : 0);
      boolean fewCome =
          sleepsThrough && watcher == ownThread && !waits && processor.admitted() < TRICKLE;
      signal.askFrom(wakeFrom, fewCome || wakeFrom == ring.taken() + 1, claimed);
    } finally {
      role.release();
    }
    if (isDone && !wasDone) {
      whenDone.run();
      ownThread.wake();
    } else if (watcher != self
        && (processor.hasWork() || !(sleepsThrough || signal.isCertainFor(awaited)))) {
      signal.wake();
    } else if (watcher != self) {
      watcher.wakeBefore(watcherDeadline.get());
    }
    ownThread.wakeBefore(reminder.get());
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

  // For any thread.

  boolean isForWorkers() {
    return role.isForWorkers() && !processor.isAborting();
  }

  /** Workers deliver only where they also cut: otherwise the batcher's thread is awake anyway. */
  boolean workersDeliver() {
    return isForWorkers() && completer.isForWorkers();
  }

  /** Call after sending a job on from a thread that takes no role. */
  public void wakeForJob() {
    processor.nudge();
    if (workersDeliver()) {
      guardDeliveries();
    } else {
      completer.wakeIfNeeded();
    }
  }

  /**
   * Sees that no delivery waits long for the holder of this role. Call after publishing one, and in
   * a step before user code.
   */
  public void guardDeliveries() {
    if (role.isFree() || !completer.needsHolder()) {
      return;
    }
    if (role.isBorrowed() && workersDeliver()) {
      standby.alert();
    } else {
      completer.wakeIfNeeded();
    }
  }

  /** Whether anything depends on the standby's ticks. */
  boolean needsStandby() {
    return workWaits || signal.workerIsComing() || role.isBorrowed() || completer.isBorrowed();
  }

  /** Whether the standby should take a step at a tick. */
  boolean isUnattended() {
    return processor.hasWork() || signal.workerIsComing() || workWaits;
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
