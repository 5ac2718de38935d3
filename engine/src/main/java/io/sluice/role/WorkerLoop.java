package io.sluice.role;

import io.sluice.job.Inbox;
import io.sluice.job.Job;
import io.sluice.wait.Signal;
import io.sluice.wait.Stage;
import io.sluice.wait.Waiter;
import io.sluice.worker.JobRunner;
import io.sluice.worker.JobRunner.Sent;
import io.sluice.worker.Worker;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;

/**
 * A worker's thread. With the default settings it takes a batch all the way: it cuts it, calls the
 * handler, reports the result, tells the callers, and cuts the next. It holds no role in the
 * handler and never two at once, and tells the batcher that it is free only when it is.
 */
public final class WorkerLoop implements Stage {
  // What the next step does. They are not an enum, since to store a reference costs a barrier.

  /** Steps the batcher, if this thread is the watcher. */
  private static final int IDLE = 0;

  /** Has the batcher read the job's report: to forward it, or to use the keys that it frees. */
  private static final int SETTLE = 1;

  private static final int DELIVER = 2;

  /** Tells the batcher that the worker is free, in a step if its role is free too. */
  private static final int RETURN = 3;

  /** Has the batcher read the report that the worker is free. */
  private static final int REPORTED = 4;

  private final Worker worker;
  private final JobRunner runner;
  private final Inbox reports;
  private final BatcherRole batcher;
  private final CompleterRole completer;
  private final Watch watch;
  private final Signal signal;

  private final BooleanSupplier hasWork = this::hasWork;
  private final AtomicBoolean inHandler = new AtomicBoolean();
  private int phase = IDLE;

  public WorkerLoop(
      Worker worker,
      JobRunner runner,
      Inbox reports,
      BatcherRole batcher,
      CompleterRole completer,
      Signal signal) {
    this.worker = worker;
    this.runner = runner;
    this.reports = reports;
    this.batcher = batcher;
    this.watch = batcher.watch;
    this.completer = completer;
    this.signal = signal;
  }

  @Override
  public int step() {
    int current = phase;
    long time = worker.takeFreshTime();
    if (current == SETTLE) {
      phase = DELIVER;
      batcher.settle(worker);
    } else if (current == DELIVER) {
      phase = RETURN;
      completer.borrow(worker, time);
    } else if (worker.hasJob()) {
      Job job = worker.takeJob();
      if (job != null) {
        run(job);
      }
    } else if (current != IDLE && (worker.isStandIn || !batcher.isForWorkers())) {
      phase = IDLE;
      if (current == RETURN) {
        reports.add(worker.free);
      }
      signal.wake();
    } else if (current != IDLE || signal.watcher() == worker.waiter) {
      phase = IDLE;
      if (batcher.borrow(worker, current == RETURN)) {
        phase = DELIVER;
      }
    } else {
      return 0;
    }
    return 1;
  }

  @Override
  public void steps() {
    step();
    while (phase != IDLE || worker.hasJob()) {
      // An interrupt that user code has left behind must not reach the next.
      Thread.interrupted();
      if (phase == RETURN) {
        watch.letCallersReturn();
      }
      step();
    }
  }

  private void run(Job job) {
    phase = RETURN;
    inHandler.setRelease(true);
    Sent sent;
    try {
      sent = runner.run(job, worker);
    } finally {
      inHandler.setRelease(false);
    }
    if (sent != Sent.NOWHERE && batcher.workersDeliver() && !worker.isStandIn) {
      phase = sent == Sent.TO_COMPLETER && signal.workerIsComing() ? DELIVER : SETTLE;
      return;
    }
    if (sent != Sent.NOWHERE) {
      completer.wakeIfNeeded();
    }
    // Only now: that may have called the thread factory, which is user code.
    phase = REPORTED;
    reports.add(worker.free);
  }

  @Override
  public boolean hasWork() {
    return phase != IDLE
        || worker.hasJob()
        || watch.hasWorkFor(worker.waiter)
        || worker.isRetired();
  }

  @Override
  public boolean finished() {
    return worker.isRetired() && phase == IDLE && !worker.hasJob();
  }

  @Override
  public Waiter waiter() {
    return worker.waiter;
  }

  @Override
  public long deadline() {
    return watch.deadlineFor(worker.waiter);
  }

  @Override
  public boolean awaitBriefly() {
    return watch.awaitBriefly(worker.waiter, hasWork);
  }

  @Override
  public long beforePark() {
    return watch.beforePark(worker.waiter);
  }

  @Override
  public void afterPark() {
    watch.afterPark();
  }

  @Override
  public boolean isInHandler() {
    return inHandler.get();
  }
}
