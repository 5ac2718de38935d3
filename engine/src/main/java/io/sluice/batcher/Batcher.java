package io.sluice.batcher;

import static io.sluice.slots.SlotMap.NONE;

import com.lmax.disruptor.EventHandler;
import io.sluice.admission.Admission;
import io.sluice.backlog.Backlog;
import io.sluice.completion.Flushes;
import io.sluice.completion.Outbox;
import io.sluice.completion.OutcomeList;
import io.sluice.dispatch.Abort;
import io.sluice.dispatch.BatchResults;
import io.sluice.dispatch.Cutter;
import io.sluice.dispatch.DispatchedBatch;
import io.sluice.dispatch.InFlightBatches;
import io.sluice.dispatch.LoneBatch;
import io.sluice.dispatch.RetryQueue;
import io.sluice.dispatch.ScheduledPartition;
import io.sluice.dispatch.Triggers;
import io.sluice.gate.Gate;
import io.sluice.ingress.RingReader;
import io.sluice.job.Inbox;
import io.sluice.job.Message;
import io.sluice.metrics.Count;
import io.sluice.setup.Context;
import io.sluice.setup.EngineSettings;
import io.sluice.wait.Clock;
import io.sluice.wait.Signal;
import io.sluice.worker.Worker;
import io.sluice.worker.WorkerPool;
import org.jspecify.annotations.Nullable;

/**
 * The batching event handler, and the only writer of the backlog, the deadlines and the bucket. An
 * event is a run of slots that ends at its sequence, read through a flyweight. It decides at {@code
 * endOfBatch}, when the timer sequence advances, and when a job comes back.
 */
final class Batcher implements EventHandler<RingReader> {

  private final RingReader ring;
  private final Context context;
  private final WorkerPool pool;
  private final Outbox outbox;
  private final Flushes flushes;
  private final @Nullable Admission admission;
  private final Backlog backlog;
  private final InFlightBatches inFlight;
  private final Renewal renewal;
  private final Cancellations cancellations;
  private final ItemTimeouts timeouts;
  private final Intake intake;
  private final Triggers triggers;
  private final Cutter cutter;
  private final BatchResults results;
  final LoneBatch lone;

  private long now;
  private long deadline = Clock.NEVER;

  /** Every caller below this sequence has had its outcome, or is in the outbox. */
  private long unsettledFrom;

  Batcher(
      RingReader ring,
      WorkerPool pool,
      Outbox outbox,
      Flushes flushes,
      @Nullable Admission admission,
      Context context,
      EngineSettings settings) {
    this.ring = ring;
    this.context = context;
    this.pool = pool;
    this.outbox = outbox;
    this.flushes = flushes;
    this.admission = admission;
    backlog = new Backlog(context, settings, admission, ScheduledPartition::new, outbox);
    inFlight = new InFlightBatches(backlog, context.metrics(), !context.code().async());
    renewal = new Renewal(backlog);
    RetryQueue retries = new RetryQueue(backlog);
    cancellations = new Cancellations(backlog, retries, ring, context);
    triggers = new Triggers(backlog, inFlight, outbox, ring);
    Gate gate = new Gate(context, outbox::report);
    cutter =
        new Cutter(backlog, triggers, retries, inFlight, gate, pool, context, settings.threading());
    results =
        new BatchResults(
            backlog, inFlight, retries, triggers, cutter, pool, outbox, context, settings);
    timeouts = new ItemTimeouts(backlog, retries, outbox, ring, context, results::recallAll);
    intake = new Intake(backlog, cancellations, timeouts);
    lone = new LoneBatch(backlog, inFlight, cutter, pool, context);
    now = context.clock().now();
    reconfigure(settings);
  }

  /** Reads the clock for what follows. */
  long tick() {
    now = context.clock().now();
    return now;
  }

  @Override
  public void onEvent(RingReader run, long sequence, boolean endOfBatch) {
    if (renewal.isDueAfter(sequence - run.taken())) {
      run.renew();
      inFlight.renew();
      backlog.renew();
    }
    intake.admit(run, sequence, now);
    context.metrics().set(Count.MERGED, backlog.merged());
    if (endOfBatch) {
      decide();
    }
  }

  /** Takes the place of {@link #onEvent} for a run of one caller, where {@link #lone} allows. */
  void onLoneEvent(Worker worker) {
    long arrivedAt = intake.arrivalOfNext(ring, tick());
    deadline = timeouts.dueAt(arrivedAt);
    if (now >= deadline) {
      // The full step that is due fails it.
      lone.bookAndForbid();
      return;
    }
    deadline = Math.min(deadline, lone.start(ring, worker, arrivedAt, now));
    ring.release();
    context.metrics().set(Count.PAST_WAITING, ring.taken() + 1);
  }

  /** See {@link LoneBatch#tryEnd}. */
  boolean tryEndAlone(Worker worker, Inbox reports) {
    boolean ended = lone.tryEnd(worker, reports);
    deadline = ended ? Clock.NEVER : deadline;
    return ended;
  }

  /** Call at the end of a full step. */
  void allowLoneBatchIfEmpty() {
    if (backlog.isEmpty()
        && ring.available() == 0
        && inFlight.isEmpty()
        && outbox.isIdle()
        && deadline == Clock.NEVER
        && cancellations.nextOnRing() == Signal.NO_SEQUENCE
        && flushes.awaitedThrough() == Signal.NO_SEQUENCE
        && !ring.isClosed()) {
      lone.allow(now);
    }
  }

  @Override
  public void onTimeout(long timerSequence) {
    decide();
  }

  void onReport(Message report) {
    if (report.subject instanceof DispatchedBatch batch) {
      if (report.kind == Message.Kind.FINISHED) {
        results.finished(batch);
      } else {
        results.delivered(batch);
      }
    } else if (report.subject instanceof OutcomeList list) {
      outbox.delivered(list);
      list.report(context.metrics());
    } else {
      pool.release((Worker) report.subject);
    }
  }

  void onCommand(Command command) {
    if (command instanceof Command.Leave leave) {
      cancellations.left(leave.sequence());
    } else if (command instanceof Command.Reconfigure reconfigure) {
      reconfigure(reconfigure.settings());
    } else if (command instanceof Command.RoomWanted wanted) {
      backlog.partitions().roomWanted(wanted.share());
    } else if (command instanceof Command.StandIn standIn) {
      pool.standInFor(standIn.worker());
    }
  }

  /** Call after the scan, so that a flush is seen before the items that were submitted after it. */
  void onFlushes() {
    triggers.flushThrough(flushes.requestedThrough());
  }

  void decide() {

    results.expire(now);
    long nextTimeout = timeouts.expire(now);
    // What time-outs have made room for must get its chance to merge before the cut.
    long nextCut = Math.min(ring.available(), triggers.room()) > 0 ? Clock.NEVER : cutter.cut(now);
    deadline = Math.min(nextCut, Math.min(results.nextDeadline(), nextTimeout));
    publishWaiting();
    if (flushes.awaitedThrough() <= ring.taken()) {
      sendDueFlushes();
    }
    outbox.send();
    if (admission != null) {
      admission.announce(ring.taken() + 1 - (backlog.limit() - backlog.room()) - outbox.callers());
    }
  }

  private void sendDueFlushes() {
    int oldest = backlog.oldestFrom(unsettledFrom);
    unsettledFrom = oldest == NONE ? ring.taken() + 1 : backlog.sequence(oldest);
    long settledThrough = Math.min(unsettledFrom, outbox.oldestSequence()) - 1;
    if (flushes.awaitedThrough() <= settledThrough) {
      flushes.sendDue(settledThrough, outbox);
    }
  }

  private void reconfigure(EngineSettings settings) {
    ring.reconfigure();
    backlog.reconfigure(settings);
    timeouts.reconfigure(settings);
    cutter.reconfigure(settings, ring.taken() + 1, now);
    results.reconfigure(settings);
    pool.reconfigure(settings);
  }

  void publishWaiting() {
    context.metrics().set(Count.PAST_WAITING, ring.taken() + 1 - backlog.waitingCallers());
  }

  /** Fails the scanned callers that are overdue, and returns how many others there is room for. */
  int admissible() {
    timeouts.expireOnRing(now);
    return Math.min(ring.available(), triggers.room());
  }

  /**
   * Whether arrivals can stay on the ring until a worker is back. None will start before then, and
   * if its time of arrival counts, the wait is short.
   */
  boolean maySleepThroughArrivals() {
    return !cutter.hasWorker() && (triggers.isImmediate() || batchesAreQuick());
  }

  boolean batchesAreQuick() {
    return cutter.recent().areQuick();
  }

  boolean hasWaitingCallers() {
    return backlog.waitingCallers() > 0;
  }

  /** Whether callers wait, and no batch will start for them until a worker is back. */
  boolean waitsForWorker() {
    return (backlog.waitingCallers() > 0 || ring.available() > 0) && !cutter.hasWorker();
  }

  /** The first sequence whose arrival calls for a step. */
  long nextSequenceOfInterest(boolean sleepsThrough) {
    long taken = ring.taken();
    if (!sleepsThrough && !hasWaitingCallers() && ring.available() == 0) {
      intake.unwatched(now, -1);
      return taken + 1;
    }
    int room = triggers.room();
    if (ring.available() > 0) {
      intake.unwatched(now, -1);
      return room == 0 ? Signal.NO_SEQUENCE : taken + 1;
    }
    int halfRing = Math.max(1, ring.size() / 2);
    int stride =
        ring.isClosed() || triggers.flushAwaitsRing()
            ? 1
            : Math.min(Math.min(triggers.arrivalsThatMatter(), room + 1), halfRing);
    // The same from one step to the next, so that the cache line that callers read stays put.
    long halfFull = (taken + halfRing) & -Math.max(1, halfRing / 4);
    long awaited = sleepsThrough ? Math.max(halfFull, taken + stride) : taken + stride;
    if (awaited > taken + 1 && ring.isPublished(awaited) && !ring.isPublished(taken + 1)) {
      // A caller has stalled between its claim and its publication, and others have passed it.
      stride = 1;
      awaited = taken + 1;
    }
    long joining = triggers.isImmediate() ? awaited - 1 : taken + stride - 1;
    intake.unwatched(now, ring.isStamped() ? -1 : joining);
    return awaited;
  }

  /** When a step is called for if no arrival before the given one calls for it. */
  long deadline(long awaitedSequence) {
    boolean watchesEach = awaitedSequence == ring.taken() + 1;
    return watchesEach ? deadline : Math.min(deadline, timeouts.nextLook(now));
  }

  /** See {@link Backlog#oldestArrival}. For any thread. */
  long oldestArrival() {
    return backlog.oldestArrival();
  }

  long now() {
    return now;
  }

  /** Whether the ring has ended and everyone has been told. */
  boolean isDone(boolean aborted) {
    return ring.taken() >= ring.end()
        && inFlight.isEmpty()
        && outbox.isIdle()
        && (aborted || backlog.isEmpty());
  }

  Abort abort(@Nullable Throwable cause) {
    return new Abort(backlog, inFlight, outbox, ring, context, cause);
  }

  void wipe() {
    backlog.wipe();
    pool.wipe();
    results.wipe();
    cutter.wipe();
    if (admission != null) {
      admission.wipe();
    }
  }
}
