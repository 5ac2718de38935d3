package io.sluice.dispatch;

import static io.sluice.slots.SlotMap.NONE;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.sluice.backlog.Backlog;
import io.sluice.completion.Outbox;
import io.sluice.gate.SizeLimit;
import io.sluice.metrics.Count;
import io.sluice.setup.Context;
import io.sluice.setup.EngineSettings;
import io.sluice.setup.Failure;
import io.sluice.setup.FailureLog;
import io.sluice.setup.Pushback;
import io.sluice.wait.Clock;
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
  private final RetryQueue retries;
  private final Cutter cutter;
  private final SizeLimit sizeLimit;
  private final FailureLog failures;

  /** The latest end of any pause. */
  private long pausedUntil;

  public BatchResults(
      Backlog backlog,
      InFlightBatches inFlight,
      RetryQueue retries,
      Triggers triggers,
      Cutter cutter,
      WorkerPool pool,
      Outbox outbox,
      Context context,
      EngineSettings settings) {
    this.backlog = backlog;
    this.inFlight = inFlight;
    this.stuckKeys = new StuckKeys(backlog, retries, context);
    this.retries = retries;
    this.cutter = cutter;
    this.sizeLimit = triggers.learned();
    this.retryPolicy = new RetryPolicy(backlog, retries, sizeLimit, context, settings);
    this.failures = new FailureLog(context.name());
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

  /** The handler has ended in time. */
  public void finished(DispatchedBatch batch) {
    inFlight.end(batch);
    cutter.ended(batch, batch.scheduled(), batch.startedAt, batch.endedAt);
    if (batch.returnsToBatcher()) {
      supervise(batch);
      if (batch.failed) {
        withdrawThoseWhoLeft(batch);
      }
    }
    if (batch.pushedBack) {
      pause(batch, batch.endedAt);
      if (keepsKeysApart) {
        holdKeys(batch);
      }
    } else {
      sizeLimit.taken(batch.slots.size());
    }
    if (batch.returnsToBatcher()) {
      retryPolicy.sortOut(batch, batch.endedAt);
    }
    logFailure(batch);
    leftHandler(batch);
    if (batch.holdsKeys) {
      backlog.releaseKeys(batch.slots);
    }
    if (batch.returnsToBatcher()) {
      backlog.handOver(batch.slots);
      batch.forwarded = true;
      outbox.forward(batch);
    }
  }

  /** Pushback is routine, unless some entry has got no further try. */
  private void logFailure(DispatchedBatch batch) {
    Failure failure = batch.thrown != null ? batch.thrown : batch.unanswered;
    if (failure != null
        && (retryPolicy.pushback(failure) == null
            || RetryPolicy.find(batch, index -> batch.answers.get(index) == failure).length > 0)) {
      failures.failed(failure, batch.endedAt);
    }
  }

  /** Takes back the callers of every batch that is not yet on its way to them. */
  public void recallAll() {
    for (DispatchedBatch batch : inFlight.all()) {
      if (!batch.ended) {
        batch.call.recall();
        if (batch.returnsToBatcher()) {
          supervise(batch);
        }
      }
    }
  }

  /** Takes back the callers of a batch, if it was to go straight to them. */
  private void supervise(DispatchedBatch batch) {
    if (!batch.supervised) {
      batch.supervised = true;
      backlog.takeBack(batch.slots);
    }
  }

  /** Those who left while a batch ran must not get it another try. */
  private void withdrawThoseWhoLeft(DispatchedBatch batch) {
    for (int index = 0; index < batch.slots.size(); index++) {
      for (int slot = batch.slots.entry(index), next; slot != NONE; slot = next) {
        next = backlog.nextCaller(slot);
        Object recipient = backlog.table().recipient(slot);
        if (recipient != null && context.recipients().isGone(recipient)) {
          context.metrics().add(Count.CANCELLED, 1);
          backlog.withdraw(slot);
        }
      }
    }
  }

  /** Pauses a batch's partition for the longest that any of its answers asks. */
  private void pause(DispatchedBatch batch, long endedAt) {
    long nanos = 0;
    for (int index = -1; index < batch.slots.size(); index++) {
      Pushback pushback = retryPolicy.pushback(index < 0 ? batch.thrown : batch.answers.get(index));
      nanos = pushback == null ? nanos : Math.max(nanos, pushback.pauseNanos());
    }
    long until = Clock.after(endedAt, nanos);
    batch.scheduled().pausedUntil = Math.max(batch.scheduled().pausedUntil, until);
    if (nanos > 0 && until > pausedUntil) {
      // In this order, a reader in between sees too little time and never too much.
      context.metrics().set(Count.PAUSED_UNTIL, until);
      context.metrics().add(Count.PAUSED_NANOS, until - Math.max(pausedUntil, endedAt));
      pausedUntil = until;
    }
  }

  /** No handler is at work on a batch any more, so its partition may start another. */
  private void leftHandler(DispatchedBatch batch) {
    retries.partEnded(batch);
    batch.scheduled().running--;
    backlog.partitions().change(batch.scheduled());
  }

  /** The callers have been told. */
  public void delivered(DispatchedBatch batch) {
    freesNoMoreRoom(batch);
    inFlight.recycle(batch);
    backlog.free(batch.slots);
    batch.report(context.metrics());
  }

  /** A caller that waited for this batch's room may now need a lingering batch to leave. */
  private void freesNoMoreRoom(DispatchedBatch batch) {
    ScheduledPartition partition = batch.scheduled();
    partition.inFlight--;
    // One without callers may have been closed.
    if (partition.hasCallers()) {
      backlog.partitions().change(partition);
    }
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

  /** Lets go of the answers of stuck handlers, at the engine's end. */
  public void wipe() {
    stuckKeys.wipe();
  }

  public long nextDeadline() {
    return Math.min(inFlight.nextDeadline(), stuckKeys.nextDeadline());
  }

  private void timedOut(DispatchedBatch batch, long now) {
    inFlight.end(batch);
    inFlight.remove(batch);
    cutter.ended(batch, batch.scheduled(), now - batch.timeoutNanos, now);
    freesNoMoreRoom(batch);
    pause(batch, now);
    String message =
        "the handler of engine '%s' did not finish within its timeout.handler of %s"
            .formatted(context.name(), Duration.ofNanos(batch.timeoutNanos));
    Failure timeout =
        new Failure(context.errors().timedOut(message, batch.mayHaveBeenSeen()), true);
    failures.failed(timeout, now);
    outbox.reportAbandoned(batch, timeout.error());
    int[] entries = Arrays.copyOf(batch.slots.entries(), batch.slots.size());
    Object[] answers = new Object[entries.length];
    supervise(batch);
    withdrawThoseWhoLeft(batch);
    for (int index = 0; index < entries.length; index++) {
      answers[index] = requireNonNullElse(batch.answers.get(index), timeout);
      if (!retryPolicy.wantsRetry(batch, index, answers[index])) {
        backlog.answer(entries[index], NONE, answers[index]);
      }
    }
    int[] all = RetryPolicy.find(batch, index -> true);
    Runnable moveOn = () -> retryPolicy.retryTogether(batch, all, context.clock().now());
    Worker worker = requireNonNull(batch.worker);
    if (keepsKeysApart && !context.code().async()) {
      // The handler may still be at work on these keys, so nothing may run them until it is back.
      holdKeys(batch);
      StuckKeys.Hold hold = stuckKeys.hold(batch, entries, answers, now);
      pool.writeOff(
          worker,
          batch,
          () -> {
            stuckKeys.release(hold);
            moveOn.run();
            leftHandler(batch);
          });
    } else {
      moveOn.run();
      pool.writeOff(worker, batch, () -> leftHandler(batch));
    }
  }
}
