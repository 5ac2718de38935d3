package io.sluice.role;

import io.sluice.batcher.EventProcessor;
import io.sluice.ingress.FutureSupport;
import io.sluice.ingress.RingReader;
import io.sluice.setup.Context;
import io.sluice.setup.EngineSettings;
import io.sluice.wait.AdaptiveYield;
import io.sluice.wait.Clock;
import io.sluice.wait.Signal;
import io.sluice.wait.Waiter;
import io.sluice.worker.Worker;
import io.sluice.worker.WorkerPool;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs the {@link EventProcessor} on whichever thread has its role, and leaves no work without an
 * owner afterwards.
 *
 * <p>Each holder names the <i>watcher</i>, the one thread that arrivals and messages wake: the
 * first idle worker, or else the batcher's own thread. If that is not the holder itself, the holder
 * asks the ring for the wake-up on the watcher's behalf, gives up the role, and looks for work that
 * came meanwhile. A deadline within a tick is the watcher's too. A later one is left to the
 * batcher's thread, which is ticking, and so learns of it without being woken.
 */
public final class BatcherRole {
  /** After a step that took in so many callers, more are likely to come within microseconds. */
  private static final int FLOOD = 64;

  private final Role role = new Role();
  private final EventProcessor processor;
  private final RingReader ring;
  private final WorkerPool pool;
  private final CompleterRole completer;
  private final Signal signal;
  private final Standby standby;
  private final FutureSupport futures;
  private final Clock clock;
  private final Clock realTime;
  private final boolean onSystemClock;
  private final Runnable whenDone;
  private final Waiter ownThread;
  private final AdaptiveYield yielding = new AdaptiveYield();

  // Written by the holder. At most one of the deadlines is set.
  private final AtomicLong nearDeadline = new AtomicLong(Clock.NEVER);
  private final AtomicLong farDeadline = new AtomicLong(Clock.NEVER);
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
      Standby standby,
      FutureSupport futures,
      Context context,
      Runnable whenDone) {
    this.processor = processor;
    this.ring = ring;
    this.pool = pool;
    this.completer = completer;
    this.signal = signal;
    this.standby = standby;
    this.futures = futures;
    this.clock = context.clock();
    this.realTime = context.realTime();
    this.onSystemClock = context.clock().isSystem();
    this.whenDone = whenDone;
    this.ownThread = signal.watcher();
  }

  /** Call before the processor is given the settings, whose step then names the right watcher. */
  public void reconfigure(EngineSettings settings) {
    role.setLendable(settings.workersCut());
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
      // The step may block in user code, and nobody else would notice what waits.
      completer.wakeIfNeeded();
      return wasDone ? 0 : timedStep(null);
    } finally {
      release(self, wasDone);
      completer.wakeIfNeeded();
    }
  }

  /**
   * Takes a step on a worker's thread, unless the role is held.
   *
   * @return whether the worker was idle, and has been taken from the pool in order to deliver
   */
  boolean borrow(Worker worker) {
    if (!role.tryTake(true)) {
      return false;
    }
    boolean wasDone = processor.isDone();
    try {
      standby.alert();
      // A batch that another holder has given this worker must not wait for user code here.
      if (wasDone || worker.hasJob()) {
        return false;
      }
      timedStep(worker);
      return workersDeliver() && completer.needsHolder() && pool.takeIfIdle(worker);
    } finally {
      release(worker.waiter, wasDone);
    }
  }

  private int timedStep(@Nullable Worker self) {
    long start = role.isLendable() && !onSystemClock ? realTime.now() : 0;
    int work = processor.step(self);
    if (role.isLendable() && processor.admitted() > 0) {
      // Only admission runs the user's functions. The step has read the system clock already.
      nanosSinceCut += onSystemClock ? clock.now() - processor.now() : realTime.now() - start;
      callersSinceCut += processor.admitted();
    }
    long batches = pool.batchesStarted() - batchesStarted;
    if (batches > 0) {
      role.record(nanosSinceCut / batches, callersSinceCut / batches);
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
    boolean sleepsThrough = forWorkers && processor.maySleepThroughArrivals();
    long awaited;
    try {
      signal.direct(watcher, sleepsThrough);
      if (sleepsThrough) {
        standby.alert();
      }
      publish(processor.plan(sleepsThrough));
      awaited = processor.awaitedSequence();
      if (watcher != self) {
        ring.wakeAt(awaited);
      }
    } finally {
      role.release();
    }
    if (isDone && !wasDone) {
      whenDone.run();
      ownThread.wake();
    } else if (watcher == self) {
      return;
    } else if (processor.hasWork() || !(sleepsThrough || ring.willWakeAt(awaited))) {
      watcher.wake();
    } else {
      watcher.wakeBefore(nearDeadline.get());
    }
  }

  private void publish(long deadline) {
    // An injected clock can jump to any deadline between two ticks.
    boolean near = deadline - processor.now() <= Standby.TICK_NANOS || !onSystemClock;
    nearDeadline.setRelease(near ? deadline : Clock.NEVER);
    farDeadline.setRelease(near ? Clock.NEVER : deadline);
  }

  // For any thread.

  boolean isForWorkers() {
    return role.isForWorkers() && !processor.isAborting();
  }

  /** Workers deliver only where they also cut: otherwise the batcher's thread is awake anyway. */
  boolean workersDeliver() {
    return isForWorkers() && completer.isForWorkers();
  }

  /** Call after the batcher has published a delivery. A worker sees to that after its step. */
  public void afterPublishing() {
    if (role.isHeldUnwatched()) {
      completer.wakeIfNeeded();
    }
  }

  /** Call after sending a job on from a thread that takes no role. */
  public void wakeForJob() {
    processor.nudge();
    if (!workersDeliver() || role.isHeldUnwatched()) {
      completer.wakeIfNeeded();
    }
  }

  /** Whether anything depends on the standby's ticks. */
  boolean needsStandby() {
    return role.isBorrowed() || signal.stepIsComing();
  }

  /** Whether the standby should take a step at a tick. */
  boolean isUnattended() {
    return processor.hasWork() || signal.stepIsComing();
  }

  /** When a step is due in any case. */
  public long deadline() {
    return Math.min(nearDeadline.get(), farDeadline.get());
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
    long near = signal.watcher() == waiter ? nearDeadline.get() : Clock.NEVER;
    return waiter == ownThread ? Math.min(near, farDeadline.get()) : near;
  }

  long beforePark(Waiter waiter) {
    return isWatchedBy(waiter) ? ring.wakeNoLaterThan(processor.awaitedSequence()) : Clock.NEVER;
  }

  /** The watcher stays awake only for callers that wait for their outcomes, and under a flood. */
  boolean awaitBriefly(Waiter waiter, BooleanSupplier hasWork) {
    if (!isWatchedBy(waiter)
        || signal.stepIsComing()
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
