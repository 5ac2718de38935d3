package io.sluice.role;

import static java.util.Objects.requireNonNull;

import io.sluice.job.Inbox;
import io.sluice.job.Job;
import io.sluice.wait.Signal;
import io.sluice.wait.Stage;
import io.sluice.wait.Waiter;
import io.sluice.worker.JobRunner;
import io.sluice.worker.Worker;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;

/**
 * A worker's thread. With the default settings it takes a batch all the way: it cuts it, calls the
 * handler, reports the result, tells the callers, and cuts the next. It holds no role in the
 * handler and never two at once, and tells the batcher that it is free only when it is.
 */
public final class WorkerLoop implements Stage {
  /** What the next step does. */
  private enum Phase {
    /** Steps the batcher, if this thread is the watcher. */
    IDLE,
    /** Has the batcher read the job's report: to forward it, or to use the keys that it frees. */
    SETTLE,
    DELIVER,
    /** Has the batcher read that the worker is free. */
    RETURN
  }

  private final Worker worker;
  private final JobRunner runner;
  private final Inbox reports;
  private final BatcherRole batcher;
  private final CompleterRole completer;
  private final Signal signal;

  private final BooleanSupplier hasWork = this::hasWork;
  private final AtomicBoolean inHandler = new AtomicBoolean();
  private Phase phase = Phase.IDLE;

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
    this.completer = completer;
    this.signal = signal;
  }

  @Override
  public int step() {
    Phase current = phase;
    phase = Phase.IDLE;
    try {
      if (current == Phase.SETTLE) {
        phase = Phase.DELIVER;
        batcher.borrow(worker);
      } else if (current == Phase.DELIVER) {
        phase = Phase.RETURN;
        completer.borrow(worker);
      } else if (worker.hasJob()) {
        phase = Phase.RETURN;
        run(requireNonNull(worker.takeJob()));
      } else if (current == Phase.RETURN && (worker.isStandIn || !batcher.isForWorkers())) {
        signal.wake();
      } else if (current == Phase.RETURN || signal.watcher() == worker.waiter) {
        stepBatcher();
      } else {
        return 0;
      }
    } finally {
      if (phase == Phase.RETURN) {
        reports.add(worker.free);
      }
    }
    return 1;
  }

  @Override
  public void steps() {
    step();
    while (phase != Phase.IDLE || worker.hasJob()) {
      // An interrupt that user code has left behind must not reach the next.
      Thread.interrupted();
      step();
    }
  }

  private void run(Job job) {
    // The job may be in use again by the time the runner returns.
    boolean supervised = job.supervised;
    inHandler.setRelease(true);
    boolean sentOn;
    try {
      sentOn = runner.run(job);
    } finally {
      inHandler.setRelease(false);
    }
    if (sentOn && batcher.workersDeliver() && !worker.isStandIn) {
      phase = supervised || !signal.workerIsComing() ? Phase.SETTLE : Phase.DELIVER;
    } else if (sentOn) {
      completer.wakeIfNeeded();
    }
  }

  private void stepBatcher() {
    if (batcher.borrow(worker)) {
      phase = Phase.DELIVER;
    } else {
      completer.wakeIfNeeded();
    }
  }

  @Override
  public boolean hasWork() {
    return phase != Phase.IDLE
        || worker.hasJob()
        || batcher.hasWorkFor(worker.waiter)
        || worker.isRetired();
  }

  @Override
  public boolean finished() {
    return worker.isRetired() && phase == Phase.IDLE && !worker.hasJob();
  }

  @Override
  public Waiter waiter() {
    return worker.waiter;
  }

  @Override
  public long deadline() {
    return batcher.deadlineFor(worker.waiter);
  }

  @Override
  public boolean awaitBriefly() {
    return batcher.awaitBriefly(worker.waiter, hasWork);
  }

  @Override
  public long beforePark() {
    return batcher.beforePark(worker.waiter);
  }

  @Override
  public void afterPark() {
    batcher.afterPark();
  }

  @Override
  public boolean isInHandler() {
    return inHandler.get();
  }
}
