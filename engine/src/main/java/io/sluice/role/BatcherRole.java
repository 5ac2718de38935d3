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
  private final Clock realTime;
  private final boolean onSystemClock;
  private final Runnable whenDone;
  private final Waiter ownThread;
  private final AdaptiveYield yielding = new AdaptiveYield();

  // Written by the holder. At most one of the deadlines is set.
  private final AtomicLong nearDeadline = new AtomicLong(Clock.NEVER);
  private final AtomicLong farDeadline = new AtomicLong(Clock.NEVER);
  private long nanosSinceCut;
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
      release(self, wasDone, false);
      completer.wakeIfNeeded();
    }
  }

  /**
   * Takes a turn on a worker's thread, unless the role is held.
   *
   * @param deliversFirst whether no batch should start before the worker has delivered what is done
   * @return whether the worker is to deliver now, and then report that it is free
   */
  boolean borrow(Worker worker, boolean deliversFirst) {
    if (!role.tryTake(true)) {
      return false;
    }
    boolean wasDone = processor.isDone();
    boolean settled = false;
    try {
      standby.alert();
      // A batch that another holder has given this worker must not wait for user code here.
      if (wasDone || worker.hasJob()) {
        return false;
      }
      if (deliversFirst) {
        processor.settle();
        settled = !pool.isIdle(worker) || lend(worker);
      }
      if (!settled) {
        timedStep(worker);
      }
      return settled || lend(worker);
    } finally {
      release(worker.waiter, wasDone, settled);
    }
  }

  /** Takes an idle worker out of the pool if there is something for it to deliver. */
  private boolean lend(Worker worker) {
    return workersDeliver() && completer.needsHolder() && pool.takeIfIdle(worker);
  }

  private int timedStep(@Nullable Worker self) {
    if (!role.isLendable()) {
      return processor.step(self);
    }
    long start = realTime.now();
    int work = processor.step(self);
    nanosSinceCut += realTime.now() - start;
    if (pool.batchesStarted() != batchesStarted) {
      role.record(nanosSinceCut / (pool.batchesStarted() - batchesStarted));
      batchesStarted = pool.batchesStarted();
      nanosSinceCut = 0;
    }
    return work;
  }

  /**
   * Names the watcher, gives up the role, and wakes the watcher if it has work already.
   *
   * @param settled whether the holder is coming back for a whole step, under the standby's eye
   */
  private void release(@Nullable Waiter self, boolean wasDone, boolean settled) {
    Waiter watcher = ownThread;
    boolean armed = true;
    boolean isDone = processor.isDone();
    try {
      boolean forWorkers = isForWorkers();
      Worker idle = forWorkers ? pool.firstIdle() : null;
      watcher = idle == null || idle.isStandIn ? ownThread : idle.waiter;
      boolean sleepsThrough = forWorkers && processor.maySleepThroughArrivals();
      signal.direct(watcher, sleepsThrough);
      if (sleepsThrough) {
        standby.alert();
      }
      if (!settled) {
        publish(processor.plan(sleepsThrough));
      }
      if (watcher != self) {
        armed = ring.wakeAt(processor.awaitedSequence());
      }
    } finally {
      role.release();
    }
    if (isDone && !wasDone) {
      whenDone.run();
      ownThread.wake();
    } else if (watcher != self && !settled && (!armed || processor.hasWork())) {
      watcher.wake();
    } else if (watcher != self) {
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
