package io.sluice.batcher;

import io.sluice.job.Job;
import io.sluice.metrics.Trigger;
import io.sluice.wait.Clock;
import io.sluice.worker.Worker;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/** A job with what only the batcher knows of it. */
final class Flight extends Job {
  Trigger trigger = Trigger.SIZE;
  int callersAtStart;

  /** On a page, the entries whose first caller has gone. */
  int goneFirsts;

  long oldestAcceptedAt;

  /** Counts from 1. */
  int attempt;

  /** Whether it was started with retries or isolation on. */
  boolean mayRetry;

  RetryQueue.@Nullable Budget budget;

  /** Whether its entries have links and a state in the table, from the general lane. */
  boolean linked;

  /** Whether its entries are still in their keys' chains. */
  boolean holdsKeys;

  /** Whether the batcher has seen it finish. */
  boolean ended;

  /** Whether the batcher has sent it to the completer, which only a supervised job needs. */
  boolean forwarded;

  @Nullable Worker worker;
  long timeoutNanos;

  // Kept by Flights.
  int index;
  long deadline = Clock.NEVER;
  @Nullable Flight dueBefore;
  @Nullable Flight dueAfter;

  void forEachSlot(IntConsumer action) {
    for (int index = 0; index < size; index++) {
      action.accept(entries[index]);
    }
    for (int i = 0; i < followers.count; i++) {
      action.accept(followers.slot(i));
    }
  }
}
