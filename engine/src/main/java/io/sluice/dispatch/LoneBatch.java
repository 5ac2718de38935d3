package io.sluice.dispatch;

import io.sluice.backlog.Backlog;
import io.sluice.backlog.LoneCaller;
import io.sluice.ingress.RingReader;
import io.sluice.job.Inbox;
import io.sluice.metrics.Count;
import io.sluice.metrics.Metrics;
import io.sluice.metrics.Trigger;
import io.sluice.setup.Context;
import io.sluice.setup.EngineSettings;
import io.sluice.setup.Failure;
import io.sluice.setup.UserCode;
import io.sluice.wait.Clock;
import io.sluice.worker.Worker;
import io.sluice.worker.WorkerPool;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * The batch of one caller that finds the engine empty, as most do while a service keeps up.
 *
 * <p>Queues, keys and deadlines matter only if something else happens before that batch is back. So
 * it starts <i>unbooked</i>: its job is like any other, but the backlog and {@link InFlightBatches}
 * do not know of it. Whoever is going to use them calls {@link #close} first, which books it.
 *
 * <p>It belongs to the holder of the batcher's role, but for {@link #isUnbooked}.
 */
public final class LoneBatch {
  private final Backlog backlog;
  private final LoneCaller caller;
  private final ScheduledPartition partition;
  private final InFlightBatches inFlight;
  private final Cutter cutter;
  private final WorkerPool pool;
  private final RingReader ring;
  private final Clock clock;
  private final Metrics metrics;

  /** False if the builder was given something that each caller or batch has to go through. */
  private final boolean possible;

  private final AtomicBoolean unbooked = new AtomicBoolean();
  private boolean open;
  private long itemTimeoutNanos;
  private long now;

  public LoneBatch(
      Backlog backlog,
      InFlightBatches inFlight,
      Cutter cutter,
      WorkerPool pool,
      RingReader ring,
      Context context) {
    this.backlog = backlog;
    this.caller = new LoneCaller(backlog);
    this.partition = (ScheduledPartition) backlog.partitions().sole();
    this.inFlight = inFlight;
    this.cutter = cutter;
    this.pool = pool;
    this.ring = ring;
    this.clock = context.clock();
    this.metrics = context.metrics();
    UserCode code = context.code();
    this.possible =
        !code.async()
            && !code.needsAdmission()
            && code.weigher() == null
            && !context.recipients().haveContexts();
  }

  public void reconfigure(EngineSettings settings) {
    itemTimeoutNanos = settings.itemTimeoutNanos();
  }

  /** Lets the next caller start alone, if the settings do. The engine must be empty. */
  public void open(long time) {
    open = possible && cutter.cutsAtOnce(time);
  }

  /** Whether the engine holds nothing but, perhaps, an unbooked batch. */
  public boolean isOpen() {
    return open;
  }

  /** Whether a batch is out that nobody else waits for. For any thread. */
  public boolean isUnbooked() {
    return unbooked.get();
  }

  /** Books the batch that is out, if any, and lets no other start alone. */
  public void close() {
    open = false;
    if (unbooked.getPlain()) {
      unbooked.setRelease(false);
      DispatchedBatch batch = inFlight.next();
      caller.book(batch.slots);
      cutter.book(batch, partition, batch.cutAt);
    }
  }

  /**
   * Gives the next caller on the ring to an idle worker. If its key throws or it is overdue, it
   * closes instead, and leaves the rest to a full step.
   *
   * @return when a full step is due
   */
  public long start(Worker worker) {
    Failure failure = null;
    try {
      caller.hash(ring.nextItem());
    } catch (Throwable e) {
      failure = new Failure(e);
    }
    // Read after the user's functions, since the handler's time counts from here.
    now = clock.now();
    long stamp = ring.nextStamp();
    long arrivedAt = stamp != 0 ? stamp : now;
    long overdueAt = Clock.after(arrivedAt, itemTimeoutNanos);
    if (failure != null || now >= overdueAt) {
      open = false;
      caller.free();
      if (now < overdueAt) {
        backlog.skip(ring, failure, arrivedAt);
      }
      return now;
    }
    DispatchedBatch batch = inFlight.next();
    caller.listIn(batch.slots);
    cutter.prepare(batch, Trigger.LINGER, worker, arrivedAt, now);
    batch.startedAt = now;
    caller.take(ring, arrivedAt);
    unbooked.setRelease(true);
    metrics.set(Count.RUNNING, 1);
    metrics.batchStarted(Trigger.LINGER, 1, 0);
    pool.start(worker, batch);
    return Math.min(overdueAt, Clock.after(now, batch.timeoutNanos));
  }

  /** The time that the last {@link #start} read. */
  public long startedAt() {
    return now;
  }

  /**
   * Ends the unbooked batch and frees its worker, if that is this one, the batch has succeeded and
   * been delivered, and nothing else has been reported. Otherwise it changes nothing.
   */
  public boolean tryEnd(Worker worker, Inbox reports) {
    DispatchedBatch batch = inFlight.next();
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
}
