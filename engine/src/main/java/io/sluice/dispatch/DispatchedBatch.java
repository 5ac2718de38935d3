package io.sluice.dispatch;

import static java.util.Objects.requireNonNull;

import io.sluice.backlog.CallerTable;
import io.sluice.job.Job;
import io.sluice.metrics.Trigger;
import io.sluice.wait.Clock;
import io.sluice.worker.Worker;
import org.jspecify.annotations.Nullable;

/** A job with what only the batcher knows of it. */
public final class DispatchedBatch extends Job {
  Trigger trigger = Trigger.SIZE;
  int callersAtStart;
  long oldestAcceptedAt;

  long cutAt;
  private @Nullable ScheduledPartition scheduled;

  /** The group that its entries were retried in, if they were. */
  RetryQueue.@Nullable Group group;

  /** Whether the batcher may still change its callers, since it is sure to come back. */
  boolean supervised;

  /** Whether its entries keep others with their keys waiting. */
  boolean holdsKeys;

  /** Whether the batcher has seen it finish. */
  boolean ended;

  /** Whether the batcher has sent it to the completer, which only a supervised job needs. */
  boolean forwarded;

  @Nullable Worker worker;
  long timeoutNanos;

  // Kept by InFlightBatches.
  int index;
  int spareInts;
  long deadline = Clock.NEVER;
  @Nullable DispatchedBatch dueBefore;
  @Nullable DispatchedBatch dueAfter;

  DispatchedBatch(CallerTable table) {
    super(table);
  }

  ScheduledPartition scheduled() {
    return requireNonNull(scheduled);
  }

  void scheduledIn(ScheduledPartition next) {
    if (scheduled != next) {
      scheduled = next;
    }
    partition = next.share == null ? null : next.share.key;
    next.running++;
    next.inFlight++;
  }

  @Override
  public void reset() {
    // The one partition of an engine that has none stays, which spares each batch a store.
    if (partition != null) {
      scheduled = null;
    }
    group = null;
    super.reset();
  }

  /** Whether a handler may have seen the entries of a batch whose call has been abandoned. */
  boolean mayHaveBeenSeen() {
    return call.wasBegun() || trigger == Trigger.RETRY;
  }
}
