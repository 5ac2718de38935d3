package io.sluice.role;

import io.sluice.job.Inbox;
import io.sluice.job.Job;
import io.sluice.wait.Stage;
import io.sluice.wait.Waiter;
import io.sluice.worker.JobRunner;
import io.sluice.worker.Worker;

/**
 * The one thread of {@code threading=shared}, or the one that polls: it takes each role in turn.
 */
public final class InlineLoop implements Stage {
  private final Stage waiting;
  private final BatcherRole batcher;
  private final CompleterRole completer;
  private final Worker worker;
  private final JobRunner runner;
  private final Inbox reports;

  public InlineLoop(BatcherLoop waiting, Worker worker, JobRunner runner, Inbox reports) {
    this.waiting = waiting;
    this.batcher = waiting.batcher;
    this.completer = waiting.completer;
    this.worker = worker;
    this.runner = runner;
    this.reports = reports;
  }

  @Override
  public int step() {
    int work = batcher.stepAsOwner() + runJob();
    while (completer.deliverOne() > 0) {
      work++;
    }
    return work;
  }

  /** A step that runs one batch or makes one delivery at most. */
  public int shortStep() {
    return completer.deliverOne() > 0 ? 1 : batcher.stepAsOwner() + runJob();
  }

  private int runJob() {
    Job job = worker.takeJob();
    if (job == null) {
      return 0;
    }
    runner.run(job, worker);
    reports.add(worker.free);
    return 1;
  }

  @Override
  public boolean hasWork() {
    return waiting.hasWork();
  }

  @Override
  public boolean finished() {
    return waiting.finished();
  }

  @Override
  public Waiter waiter() {
    return waiting.waiter();
  }

  @Override
  public long deadline() {
    return waiting.deadline();
  }

  @Override
  public boolean awaitBriefly() {
    return waiting.awaitBriefly();
  }

  @Override
  public long beforePark() {
    return waiting.beforePark();
  }
}
