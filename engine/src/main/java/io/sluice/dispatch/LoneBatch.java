package io.sluice.dispatch;

import static java.util.Objects.requireNonNull;

import io.sluice.backlog.Backlog;
import io.sluice.backlog.LoneCaller;
import io.sluice.ingress.RingReader;
import io.sluice.job.Inbox;
import io.sluice.metrics.Count;
import io.sluice.metrics.Metrics;
import io.sluice.metrics.Trigger;
import io.sluice.setup.Context;
import io.sluice.setup.EngineSettings;
import io.sluice.setup.UserCode;
import io.sluice.wait.Clock;
import io.sluice.worker.Worker;
import io.sluice.worker.WorkerPool;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * The batch of one caller that finds the engine empty, as most do while a service keeps up.
 *
 * <p>Queues, keys and deadlines matter only if something else happens before that batch is back. So
 * it starts <i>unbooked</i>: its job is like any other, but the backlog and {@link InFlightBatches}
 * do not know of it. Whoever is going to use those two calls {@link #bookAndForbid} first.
 *
 * <p>It belongs to the holder of the batcher's role, but for {@link #needsNoStepBeforeDelivery}.
 */
public final class LoneBatch {
  private final LoneCaller caller;
  private final ScheduledPartition partition;
  private final InFlightBatches inFlight;
  private final Cutter cutter;
  private final WorkerPool pool;
  private final Clock clock;
  private final Metrics metrics;
  private final boolean hasKeyFunction;

  /** False if the builder was given something that each caller or batch has to go through. */
  private final boolean possible;

  private final AtomicBoolean unbooked = new AtomicBoolean();
  private boolean allowed;

  /** The first spare job, filled in for one worker's lone batches; null after a full step. */
  private @Nullable DispatchedBatch job;

  private Trigger trigger = Trigger.LINGER;

  public LoneBatch(
      Backlog backlog, InFlightBatches inFlight, Cutter cutter, WorkerPool pool, Context context) {
    this.caller = new LoneCaller(backlog);
    this.partition = (ScheduledPartition) backlog.partitions().sole();
    this.inFlight = inFlight;
    this.cutter = cutter;
    this.pool = pool;
    this.clock = context.clock();
    this.metrics = context.metrics();
    UserCode code = context.code();
    this.hasKeyFunction = code.key() != null;
    this.possible =
        !code.async()
            && !code.needsAdmission()
            && code.weigher() == null
            && !context.recipients().haveContexts();
  }

  /** Lets callers start alone from now on, if the settings do. The engine must be empty. */
  public void allow(long now) {
    Trigger due = possible ? cutter.dueAtOnce(now) : null;
    if (due != null) {
      allowed = true;
      trigger = due;
    }
  }

  /** If so, the engine holds nothing but, perhaps, an unbooked batch. */
  public boolean isAllowed() {
    return allowed;
  }

  /** Whether a batch has started and is neither booked nor ended. */
  public boolean isUnbooked() {
    return unbooked.get();
  }

  /**
   * For the worker of a batch that has finished, after its report and without the role. Nobody
   * waits for the key of an unbooked batch, and whoever books it later finds that report. Between
   * frequent batches the step is still worth taking, since it keeps arrivals from waking another
   * worker during the delivery. That is read in a race, and either answer is safe.
   */
  public boolean needsNoStepBeforeDelivery() {
    return isUnbooked() && !cutter.recent().areFrequent();
  }

  /** Books the batch that is out, if any, and lets no other start alone until {@link #allow}. */
  public void bookAndForbid() {
    DispatchedBatch batch = job;
    allowed = false;
    job = null;
    if (batch != null && unbooked.getPlain()) {
      unbooked.setRelease(false);
      caller.book();
      cutter.book(batch, partition, batch.startedAt);
    }
  }

  /**
   * Gives the next caller on the ring to an idle worker, or to the outbox if its key throws.
   *
   * @return when a full step is due: at the handler's time-out, or now, to send the outbox
   */
  public long start(RingReader ring, Worker worker, long arrivedAt, long now) {
    DispatchedBatch batch = job != null && job.worker == worker ? job : prepare(worker);
    batch.oldestAcceptedAt = arrivedAt;
    batch.cutAt = now;
    batch.startedAt = now;
    caller.take(ring, arrivedAt);
    unbooked.setRelease(true);
    if (!caller.tryStoreKey()) {
      unbooked.setRelease(false);
      allowed = false;
      return now;
    }
    // The handler is called next. Its time must not include a key function, nor its time-out be
    // early for a slow hashCode; otherwise one reading of the clock serves for both.
    if (hasKeyFunction || batch.timeoutNanos != EngineSettings.OFF) {
      batch.startedAt = clock.now();
    }
    metrics.set(Count.RUNNING, 1);
    metrics.batchStarted(trigger, 1, 0);
    pool.start(worker, batch);
    return Clock.after(batch.startedAt, batch.timeoutNanos);
  }

  /**
   * Ends the unbooked batch and frees its worker, if that is this one, the batch has succeeded and
   * been delivered, and nothing else has been reported. Otherwise it changes nothing.
   */
  public boolean tryEnd(Worker worker, Inbox reports) {
    DispatchedBatch batch = requireNonNull(job);
    if (batch.worker != worker
        || batch.failed
        || !reports.removeOnly(batch.finished, batch.delivered)) {
      return false;
    }
    unbooked.setRelease(false);
    caller.free();
    metrics.set(Count.RUNNING, 0);
    cutter.ended(batch, partition, batch.startedAt, batch.endedAt);
    batch.reset();
    batch.report(metrics);
    pool.release(worker);
    return true;
  }

  private DispatchedBatch prepare(Worker worker) {
    DispatchedBatch batch = inFlight.next();
    caller.listIn(batch.slots);
    cutter.prepare(batch, trigger, worker);
    pool.prefer(worker);
    job = batch;
    return batch;
  }
}
