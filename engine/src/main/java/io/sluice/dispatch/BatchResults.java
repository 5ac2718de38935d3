package io.sluice.dispatch;

import static io.sluice.backlog.CallerTable.NONE;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.sluice.backlog.Backlog;
import io.sluice.completion.Outbox;
import io.sluice.setup.Context;
import io.sluice.setup.EngineSettings;
import io.sluice.setup.Failure;
import io.sluice.worker.Worker;
import io.sluice.worker.WorkerPool;
import java.time.Duration;
import java.util.Arrays;

/** Deals with the batches that come back, and with those that do not come back in time. */
public final class BatchResults {

  private final Backlog backlog;
  private final InFlightBatches inFlight;
  private final StuckKeys stuckKeys;
  private final RetryPolicy retryPolicy;
  private final WorkerPool pool;
  private final Outbox outbox;
  private final Context context;
  private final boolean keepsKeysApart;
  private final RecentBatches recent = new RecentBatches();

  public BatchResults(
      Backlog backlog,
      InFlightBatches inFlight,
      RetryQueue retries,
      WorkerPool pool,
      Outbox outbox,
      Context context,
      EngineSettings settings) {
    this.backlog = backlog;
    this.inFlight = inFlight;
    this.stuckKeys = new StuckKeys(backlog, context);
    this.retryPolicy = new RetryPolicy(retries, context, settings);
    this.pool = pool;
    this.outbox = outbox;
    this.context = context;
    this.keepsKeysApart = context.code().keepsKeysApart(settings);
  }

  /** Call once the backlog has the settings. */
  public void reconfigure(EngineSettings settings) {
    retryPolicy.reconfigure(settings);
    if (backlog.holdsRunningKeys()) {
      inFlight.all().stream().filter(batch -> !batch.ended).forEach(this::holdKeys);
    }
  }

  private void holdKeys(DispatchedBatch batch) {
    if (!batch.holdsKeys) {
      batch.holdsKeys = true;
      backlog.holdKeys(batch.slots);
    }
  }

  public RecentBatches recent() {
    return recent;
  }

  /** The handler has ended in time. */
  public void finished(DispatchedBatch batch) {
    inFlight.end(batch);
    record(batch, batch.startedAt, batch.endedAt);
    if (batch.supervised) {
      retryPolicy.sortOut(batch, batch.endedAt);
    }
    if (batch.holdsKeys) {
      backlog.releaseKeys(batch.slots);
    }
    if (batch.supervised) {
      backlog.handOver(batch.slots);
      batch.forwarded = true;
      outbox.forward(batch);
    }
  }

  /** The callers have been told. */
  public void delivered(DispatchedBatch batch) {
    inFlight.remove(batch);
    backlog.free(batch.slots);
    batch.report(context.metrics());
    inFlight.recycle(batch);
  }

  /** Gives up on the handlers that are past {@code timeout.handler}. */
  public void expire(long now) {
    for (DispatchedBatch batch = inFlight.overdue(now);
        batch != null;
        batch = inFlight.overdue(now)) {
      if (batch.call.abandon()) {
        timedOut(batch, now);
      } else {
        inFlight.cancelDeadline(batch);
      }
    }
    stuckKeys.expire(now);
  }

  public long nextDeadline() {
    return Math.min(inFlight.nextDeadline(), stuckKeys.nextDeadline());
  }

  private void timedOut(DispatchedBatch batch, long now) {
    inFlight.end(batch);
    inFlight.remove(batch);
    record(batch, now - batch.timeoutNanos, now);
    String message =
        "the handler of engine '%s' did not finish within its timeout.handler of %s"
            .formatted(context.name(), Duration.ofNanos(batch.timeoutNanos));
    Failure timeout =
        new Failure(context.errors().timedOut(message, batch.mayHaveBeenSeen()), true);
    int[] entries = Arrays.copyOf(batch.slots.entries(), batch.slots.size());
    Object[] answers = new Object[entries.length];
    backlog.takeBack(batch.slots);
    for (int index = 0; index < entries.length; index++) {
      answers[index] = requireNonNullElse(batch.answers.get(index), timeout);
      if (!retryPolicy.wantsRetry(batch, answers[index])) {
        backlog.answer(entries[index], NONE, answers[index]);
      }
    }
    Runnable moveOn = () -> retryPolicy.retryLater(batch, entries, context.clock().now());
    Worker worker = requireNonNull(batch.worker);
    if (keepsKeysApart && !context.code().async()) {
      // The handler may still be at work on these keys, so nothing may run them until it is back.
      holdKeys(batch);
      StuckKeys.Hold hold = stuckKeys.hold(entries, answers, batch.timeoutNanos, now);
      pool.writeOff(
          worker,
          batch,
          () -> {
            stuckKeys.release(hold);
            moveOn.run();
          });
    } else {
      moveOn.run();
      pool.writeOff(worker, batch, () -> {});
    }
  }

  private void record(DispatchedBatch batch, long startedAt, long endedAt) {
    recent.record(endedAt - startedAt, batch.callersAtStart);
    context
        .metrics()
        .batchEnded(
            batch.trigger,
            batch.slots.size(),
            batch.callersAtStart,
            startedAt - batch.oldestAcceptedAt,
            endedAt - startedAt);
  }
}
