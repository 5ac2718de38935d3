package io.sluice.role;

import io.sluice.batcher.EventProcessor;
import io.sluice.ingress.FutureSupport;
import io.sluice.ingress.RingReader;
import io.sluice.setup.Context;
import io.sluice.setup.EngineSettings;
import io.sluice.setup.UserCode;
import io.sluice.wait.Clock;
import io.sluice.wait.Signal;
import io.sluice.wait.Standby;
import io.sluice.wait.Waiter;
import io.sluice.worker.Worker;
import io.sluice.worker.WorkerPool;
import org.jspecify.annotations.Nullable;

/**
 * Runs the {@link EventProcessor} on whichever thread has its role, and leaves no work without an
 * owner afterwards: the {@link Watch} sees to the batcher's, and this class to the deliveries.
 */
public final class BatcherRole {
  final Watch watch;

  private final Role role = new Role();
  private final FullStep fullStep = new FullStep();
  private final EventProcessor processor;
  private final RingReader ring;
  private final WorkerPool pool;
  private final CompleterRole completer;
  private final Signal signal;
  private final Standby standby;
  private final UserCode code;
  private final Clock realTime;
  private final Runnable whenDone;
  private final Waiter ownThread;

  // Written by the holder.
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
    this.pool = pool;
    this.completer = completer;
    this.signal = signal;
    this.standby = signal.standby();
    this.code = context.code();
    this.realTime = context.realTime();
    this.whenDone = whenDone;
    this.ownThread = signal.watcher();
    this.watch = new Watch(role, processor, ring, pool, signal, futures, context.clock());
  }

  /** Call before the processor is given the settings, whose step then names the right watcher. */
  public void reconfigure(EngineSettings settings) {
    boolean lendable = code.letsWorkersCut(settings);
    if (lendable) {
      watch.expectBorrowers();
    }
    role.setLendable(lendable);
    ownThread.use(settings.waits().batcher());
  }

  // Holding the role.

  /** Takes a step on a thread that is not the batcher's or a worker's, unless the role is held. */
  public int stepAsOutsider() {
    return stepAs(null, false);
  }

  /**
   * Takes a step on the batcher's own thread, unless the role is held. It may leave batches to the
   * first worker that it starts, as that worker would in a step of its own. If it always started
   * them all, no worker would be idle under a flood, and this thread would keep the role.
   */
  int stepAsOwner() {
    return stepAs(ownThread, isForWorkers());
  }

  /** The same at a tick, where it starts every batch that can start: they have waited enough. */
  void stepAsStandby() {
    stepAs(ownThread, false);
  }

  private int stepAs(@Nullable Waiter self, boolean mayHandOver) {
    if (!role.tryTake(false)) {
      return 0;
    }
    boolean wasDone = processor.isDone();
    try {
      pool.allowHandover(mayHandOver);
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
    boolean unreported = isBack;
    while (!role.tryTake(true)) {
      completer.wakeIfNeeded();
      if (!unreported) {
        return false;
      }
      // One more try, since the holder may have gone before it could see the report.
      processor.report(worker.free);
      unreported = false;
    }
    if (tryStepAlone(worker, unreported)) {
      return false;
    }
    boolean delivers = stepAndRelease(worker, unreported);
    if (worker.hasJob() && !completer.isStarted() && completer.needsHolder()) {
      // The thread factory may be slow, so the watcher calls it while this batch runs.
      processor.nudge();
    } else if (!delivers) {
      completer.wakeAfterFence();
    }
    return delivers;
  }

  /**
   * Takes a short step and gives up the role, as it does if that throws. An engine that was empty
   * has nothing to deliver.
   *
   * @return false, with the role still held, if a full step is needed
   */
  private boolean tryStepAlone(Worker worker, boolean isBack) {
    boolean stepped = true;
    try {
      boolean timed = isNextStepTimed();
      long start = timed ? realTime.now() : 0;
      stepped = processor.stepAlone(worker, isBack);
      if (stepped && worker.hasJob()) {
        role.endTurn(timed ? realTime.now() - start : 0, 1);
        batchesStarted++;
      }
    } finally {
      if (stepped) {
        watch.releaseRole(worker.waiter, isForWorkers());
      }
    }
    return stepped;
  }

  /** Takes a step for a worker that has finished a batch and will go on to deliver. */
  void settle(Worker worker) {
    if (!processor.needsNoStepBeforeDelivery() && role.tryTake(true)) {
      stepAndRelease(worker, false);
    }
  }

  private boolean stepAndRelease(Worker worker, boolean isBack) {
    boolean wasDone = processor.isDone();
    try {
      // A batch that another holder has given this worker must not wait for user code here.
      return !wasDone && !worker.hasJob() && fullStep.take(this, worker, isBack);
    } finally {
      release(worker.waiter, wasDone);
    }
  }

  /** Called through {@link FullStep}. Returns what {@link #borrow} does. */
  boolean stepInFull(Worker worker, boolean isBack) {
    timedStep(worker, isBack);
    return !worker.hasJob()
        && completer.needsHolder()
        && workersDeliver()
        && pool.takeIfIdle(worker);
  }

  /** Only a step that admits callers runs the user's functions. */
  private boolean isNextStepTimed() {
    return role.isTimed() && ring.isPublished(ring.taken() + 1);
  }

  private int timedStep(@Nullable Worker self, boolean isBack) {
    boolean timed = isNextStepTimed();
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

  private void release(@Nullable Waiter self, boolean wasDone) {
    boolean isDone = processor.isDone();
    try {
      watch.releaseRole(self, isForWorkers());
    } finally {
      // No later step would end the threads.
      if (isDone && !wasDone) {
        whenDone.run();
        ownThread.wake();
      }
    }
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
    return watch.workWaits()
        || signal.workerIsComing()
        || role.isBorrowed()
        || completer.isBorrowed();
  }

  /** Whether the standby should take a step at a tick. */
  boolean isUnattended() {
    return processor.hasWork() || signal.workerIsComing() || watch.workWaits();
  }
}
