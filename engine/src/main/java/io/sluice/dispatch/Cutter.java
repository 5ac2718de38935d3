package io.sluice.dispatch;

import io.sluice.backlog.Backlog;
import io.sluice.backlog.BatchSlots;
import io.sluice.backlog.Partition;
import io.sluice.gate.Gate;
import io.sluice.job.Observation;
import io.sluice.metrics.Trigger;
import io.sluice.setup.Context;
import io.sluice.setup.EngineSettings;
import io.sluice.wait.Clock;
import io.sluice.worker.RecentBatches;
import io.sluice.worker.Worker;
import io.sluice.worker.WorkerPool;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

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
  private final Context context;
  private final RecentBatches recent = new RecentBatches();
  private final Shedder shedder;
  private final Selector selector;
  private final ScheduledPartition sole;

  /** Null without partitions. */
  private final @Nullable Turns turns;

  private final LongPredicate othersAreTimely = this::othersAreTimely;

  /** Within one {@link #cut}, the partition that a late one last yielded to. */
  private @Nullable ScheduledPartition yieldedTo;

  private int workers;
  private int partitionWorkers;
  private long handlerTimeoutNanos;
  private boolean repeats;

  /** Whether new callers may join an entry while it runs, so that every batch must come back. */
  private boolean supervises;

  public Cutter(
      Backlog backlog,
      Triggers triggers,
      RetryQueue retries,
      InFlightBatches inFlight,
      Gate gate,
      WorkerPool pool,
      Context context,
      EngineSettings.Threading threading) {
    this.backlog = backlog;
    this.triggers = triggers;
    this.retries = retries;
    this.inFlight = inFlight;
    this.gate = gate;
    this.pool = pool;
    this.context = context;
    shedder = new Shedder(backlog);
    selector = new Selector(backlog, triggers, retries, shedder, gate, context);
    sole = (ScheduledPartition) backlog.partitions().sole();
    // Another clock may stand still, and a poll may never come.
    boolean timePasses = context.clock().isSystem() && threading != EngineSettings.Threading.MANUAL;
    long keepIdleNanos = timePasses ? Turns.KEEP_IDLE_NANOS : 0;
    turns = backlog.partitions().areMany() ? new Turns(backlog.partitions(), keepIdleNanos) : null;
  }

  /**
   * Takes new settings.
   *
   * @param nextSequence that of the first caller to come under them
   */
  public void reconfigure(EngineSettings settings, long nextSequence, long now) {
    gate.reconfigure(settings.rate(), settings.limits().quota(), now);
    triggers.reconfigure(settings, gate);
    selector.reconfigure(settings);
    shedder.reconfigure(settings, nextSequence);
    workers = settings.workers();
    partitionWorkers = settings.limits().partitionWorkers();
    handlerTimeoutNanos = settings.handlerTimeoutNanos();
    repeats = settings.retry().repeats();
    supervises = settings.sameKey() == EngineSettings.SameKey.JOIN;
    for (Partition each : backlog.partitions().all()) {
      ((ScheduledPartition) each).quota(settings.limits().partitionQuota());
      ((ScheduledPartition) each).quotaOpensAt = 0;
      backlog.partitions().change(each);
    }
  }

  /** Lets go of the partitions, at the engine's end. */
  public void wipe() {
    retries.wipe();
    if (turns != null) {
      turns.wipe();
    }
  }

  public RecentBatches recent() {
    return recent;
  }

  /** Learns from a batch that has ended, and counts it. */
  void ended(DispatchedBatch batch, ScheduledPartition partition, long startedAt, long endedAt) {
    recent.record(startedAt, endedAt, batch.callersAtStart);
    shedder.record(partition, endedAt - startedAt);
    selector.started(partition, batch.cutAt, startedAt);
    context
        .metrics()
        .batchEnded(
            batch.trigger,
            batch.slots.size(),
            batch.callersAtStart,
            startedAt - batch.oldestAcceptedAt,
            endedAt - startedAt);
  }

  /** Whether a batch that came due would get a worker now. */
  public boolean hasWorker() {
    return pool.hasFree() && !(pool.successorIsBusy() && isBackSoon());
  }

  /** Whether the worker that takes the next step will be back before another could wake. */
  private boolean isBackSoon() {
    return recent.areWorthWaitingFor() || (recent.areFrequent() && pool.successorOnlyDelivers());
  }

  private boolean mayStart() {
    return inFlight.running() < workers && hasWorker() && !inFlight.completerIsBehind();
  }

  /** Starts every batch that can start, and returns when time alone would let another. */
  public long cut(long now) {
    return turns == null ? cutSole(now) : cutInTurns(turns, now);
  }

  private long cutSole(long now) {
    while (mayStart()) {
      selector.review(sole, now);
      Trigger trigger = due(sole, now);
      if (trigger == null) {
        return Math.max(nextDue(sole, now), gate.opensAt());
      }
      Worker worker = now < gate.opensAt() ? null : pool.next(now);
      if (worker == null) {
        return retryAt(now);
      }
      if (tryCut(sole, trigger, worker, now) == Selector.Result.PASS) {
        return nextTurn(sole, now);
      }
    }
    return Clock.NEVER;
  }

  private long cutInTurns(Turns line, long now) {
    if (triggers.changedForAll()) {
      line.changeAll();
    }
    long deadline = Clock.NEVER;
    line.update(now);
    for (ScheduledPartition partition; (partition = line.first()) != null && mayStart(); ) {
      selector.review(partition, now);
      Trigger trigger = due(partition, now);
      if (trigger == null) {
        line.dismiss(nextDue(partition, now));
        continue;
      }
      Worker worker = now < gate.opensAt() ? null : pool.next(now);
      if (worker == null) {
        deadline = retryAt(now);
        break;
      }
      Selector.Result result = tryCut(partition, trigger, worker, now);
      if (result == Selector.Result.PAID || result == Selector.Result.YIELD) {
        line.rotate();
      } else if (result == Selector.Result.PASS) {
        line.dismiss(nextTurn(partition, now));
      }
      line.update(now);
    }
    yieldedTo = null;
    return Math.min(Math.min(deadline, line.nextTimer()), line.forgetIdle(now));
  }

  private boolean othersAreTimely(long now) {
    if (turns == null) {
      return false;
    }
    // Thousands of late partitions in a row must not each search the line.
    if (yieldedTo != null && yieldedTo.inLine && isTimely(turns, yieldedTo, now)) {
      return true;
    }
    for (ScheduledPartition other : turns.line()) {
      if (isTimely(turns, other, now)) {
        yieldedTo = other;
        return true;
      }
    }
    return false;
  }

  /** Whether another partition could start work that it would not shed, and so would not yield. */
  private boolean isTimely(Turns line, ScheduledPartition other, long now) {
    Trigger trigger = other == line.first() ? null : due(other, now);
    return trigger != null && selector.hasTimelyWork(other, trigger, now);
  }

  /** When to try again for a partition that was due, and has let its turn pass. */
  private static long nextTurn(ScheduledPartition partition, long now) {
    return partition.quotaOpensAt > now ? partition.quotaOpensAt : partition.nextRetryAt;
  }

  /** When to try again for a batch that is due, and lacks its tokens or its thread. */
  private long retryAt(long now) {
    return now < gate.opensAt() ? gate.opensAt() : Math.max(now, pool.nextStartAt());
  }

  private @Nullable Trigger due(ScheduledPartition partition, long now) {
    if (now < opensAt(partition)) {
      return null;
    }
    return now >= partition.nextRetryAt ? Trigger.RETRY : triggers.due(partition, now);
  }

  private long nextDue(ScheduledPartition partition, long now) {
    long due = Math.min(partition.nextRetryAt, triggers.nextDue(partition));
    // Behind a pause or a quota, entries may be due already for a reason that has no time.
    boolean waits = partition.ready() > 0 && opensAt(partition) > now;
    return waits ? opensAt(partition) : Math.max(due, opensAt(partition));
  }

  private long opensAt(ScheduledPartition partition) {
    return partition.running >= partitionWorkers
        ? Clock.NEVER
        : Math.max(partition.pausedUntil, partition.quotaOpensAt);
  }

  private Selector.Result tryCut(
      ScheduledPartition partition, Trigger trigger, Worker worker, long now) {
    DispatchedBatch batch = inFlight.next();
    BatchSlots slots = batch.slots;
    Selector.Result result = selector.select(partition, trigger, slots, othersAreTimely, now);
    if (result != Selector.Result.PAID) {
      return result;
    }
    BatchSlots fresh = selector.fresh(slots, trigger);
    if (trigger == Trigger.RETRY) {
      retries.removePeeked(partition, batch);
    }
    backlog.start(slots, fresh, supervises);
    prepare(batch, trigger, worker);
    batch.oldestAcceptedAt = backlog.arrivedAt(slots.entry(0));
    batch.cutAt = now;
    book(batch, partition, handlerTimeoutNanos == EngineSettings.OFF ? now : context.clock().now());
    if (context.recipients().haveContexts()) {
      batch.observation = new Observation(batch, trigger, context.recipients());
    }
    context.metrics().batchStarted(trigger, slots.size(), slots.size() - fresh.size());
    pool.start(worker, batch);
    return result;
  }

  /** Why a caller that finds the engine empty would start at once; null if it may have to wait. */
  @Nullable Trigger dueAtOnce(long now) {
    // A learned size of 1 rises only by batches that are booked, and a handler that has timed out
    // may still be running.
    boolean atOnce =
        triggers.isImmediate()
            && triggers.learned().get() > 1
            && selector.isFree()
            && !supervises
            && sole.running == 0
            && now >= opensAt(sole);
    return !atOnce ? null : triggers.sizeLimit() == 1 ? Trigger.SIZE : Trigger.LINGER;
  }

  /** Fills in a batch whose entries are listed, but for its times. */
  void prepare(DispatchedBatch batch, Trigger trigger, Worker worker) {
    inFlight.prepare(batch);
    if (batch.trigger != trigger) {
      batch.trigger = trigger;
    }
    if (batch.worker != worker) {
      batch.worker = worker;
    }
    batch.callersAtStart = batch.slots.callers();
    batch.mayRetry = repeats && (batch.group == null || !batch.group.inOrder);
    batch.timeoutNanos = handlerTimeoutNanos;
  }

  /** Counts a prepared batch as running, with its {@code timeout.handler} from a time. */
  void book(DispatchedBatch batch, ScheduledPartition partition, long timedFrom) {
    batch.holdsKeys = batch.trigger == Trigger.RETRY || backlog.holdsRunningKeys();
    batch.scheduledIn(partition);
    batch.supervised = supervises;
    if (supervises) {
      batch.call.recall();
    }
    inFlight.start(batch, Clock.after(timedFrom, batch.timeoutNanos));
  }
}
