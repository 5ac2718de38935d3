package io.sluice.flow;

import java.util.concurrent.atomic.AtomicInteger;

/**
 * Runs a task on one thread at a time, and never blocks. If {@link #run} finds the task running, on
 * another thread or further up its own stack, it returns and the running thread repeats the task.
 *
 * <p>Every run starts and ends with an update of {@code calls}, so it sees what the runs before it
 * wrote, and what each caller wrote before calling. The task must not throw.
 */
final class SerialTask {
  private final AtomicInteger calls = new AtomicInteger();
  private final Runnable task;

  SerialTask(Runnable task) {
    this.task = task;
  }

  /** Returns false if the work was left to a run in progress. */
  boolean run() {
    if (calls.getAndIncrement() != 0) {
      return false;
    }
    int served = 1;
    do {
      task.run();
      served = calls.addAndGet(-served);
    } while (served != 0);
    return true;
  }
}
