package io.sluice.dispatch;

import io.sluice.backlog.Backlog;
import io.sluice.backlog.BatchSlots;
import io.sluice.gate.Gate;
import io.sluice.metrics.Trigger;
import io.sluice.setup.Context;
import io.sluice.setup.EngineSettings;
import io.sluice.wait.Clock;
import io.sluice.worker.Worker;
import io.sluice.worker.WorkerPool;

/**
 * Cuts a batch when one is due and a worker and its tokens are free, and not before: until then its
 * entries can still merge, be cancelled and be joined by others.
 */
public final class Cutter {
  private final Backlog backlog;
  private final Triggers triggers;
  private final RetryQueue retries;
  private final InFlightBatches inFlight;
  private final Gate gate;
  private final WorkerPool pool;
  private final RecentBatches recent;
  private final Context context;
  private int workers;
  private long handlerTimeoutNanos;
  private boolean repeats;
  private boolean supervises;

  public Cutter(
      Backlog backlog,
      Triggers triggers,
      RetryQueue retries,
      InFlightBatches inFlight,
      Gate gate,
      WorkerPool pool,
      RecentBatches recent,
      Context context) {
    this.backlog = backlog;
    this.triggers = triggers;
    this.retries = retries;
    this.inFlight = inFlight;
    this.gate = gate;
    this.pool = pool;
    this.recent = recent;
    this.context = context;
  }

  public void reconfigure(EngineSettings settings, long now) {
    gate.reconfigure(settings.rate(), now);
    triggers.reconfigure(settings.batching(), gate);
    workers = settings.workers();
    handlerTimeoutNanos = settings.handlerTimeoutNanos();
    repeats = settings.retry().repeats();
    supervises =
        repeats
            || settings.itemTimeoutNanos() != EngineSettings.OFF
            || settings.sameKey() == EngineSettings.SameKey.JOIN;
  }

  /**
   * Whether a batch that came due would get a worker now. Under load, a quick handler's next batch
   * is left to the worker that is stepping: it will be back before another could wake.
   */
  public boolean hasWorker() {
    return pool.hasFree() && !(pool.steppingIsBusy() && recent.areQuickAndBusy());
  }

  /** Starts every batch that can start, and returns when time alone would let another. */
  public long cut(long now) {
    while (inFlight.running() < workers && hasWorker() && !inFlight.completerIsBehind()) {
      long retryAt = retries.nextDue();
      Trigger trigger = now >= retryAt ? Trigger.RETRY : triggers.due(now);
      if (trigger == null) {
        return Math.max(Math.min(retryAt, triggers.nextDue()), gate.opensAt());
      }
      if (now < gate.opensAt()) {
        return gate.opensAt();
      }
      Worker worker = pool.next(now);
      if (worker == null) {
        return Math.max(now, pool.nextStartAt());
      }
      tryCut(trigger, worker);
    }
    return Clock.NEVER;
  }

  /** Starts a batch, unless the gate closes on it. */
  private void tryCut(Trigger trigger, Worker worker) {
    DispatchedBatch batch = inFlight.obtain();
    BatchSlots slots = batch.slots;
    if (trigger == Trigger.RETRY) {
      retries.peek(slots, triggers.sizeLimit(), triggers.weightLimit());
    } else {
      backlog.peek(slots, triggers.sizeLimit(), triggers.weightLimit());
    }
    if (!gate.pay(slots.size(), backlog.weight(slots))) {
      inFlight.recycle(batch);
      return;
    }
    if (trigger == Trigger.RETRY) {
      retries.removePeeked(batch);
    } else {
      batch.attempt = 1;
      batch.budget = null;
    }
    batch.holdsKeys = trigger == Trigger.RETRY || backlog.holdsRunningKeys();
    backlog.start(slots, supervises);
    start(batch, trigger, worker);
  }

  private void start(DispatchedBatch batch, Trigger trigger, Worker worker) {
    batch.trigger = trigger;
    batch.callersAtStart = batch.slots.callers();
    batch.oldestAcceptedAt = backlog.arrivedAt(batch.slots.entry(0));
    batch.supervised = supervises;
    batch.mayRetry = repeats;
    batch.timeoutNanos = handlerTimeoutNanos;
    if (batch.worker != worker) {
      batch.worker = worker;
    }
    inFlight.start(
        batch,
        handlerTimeoutNanos == EngineSettings.OFF
            ? Clock.NEVER
            : Clock.after(context.clock().now(), handlerTimeoutNanos));
    context.metrics().batchStarted(trigger, batch.slots.size());
    pool.start(worker, batch);
  }
}
