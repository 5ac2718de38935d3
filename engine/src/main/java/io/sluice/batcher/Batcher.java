package io.sluice.batcher;

import com.lmax.disruptor.EventHandler;
import io.sluice.completion.CompletionRing;
import io.sluice.ingress.IngressRing;
import io.sluice.ingress.RingReader;
import io.sluice.job.Notice;
import io.sluice.metrics.Count;
import io.sluice.setup.Context;
import io.sluice.setup.Tuning;
import io.sluice.wait.Clock;
import io.sluice.worker.WorkerPool;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The batching event handler, and the only writer of the waiting keys, the deadlines and the
 * bucket. An event is a run of slots that ends at its sequence, read through a flyweight. It
 * decides at {@code endOfBatch}, when the timer sequence advances, and when a job comes back.
 */
final class Batcher implements EventHandler<RingReader> {
  private final RingReader ring;
  private final Context context;
  private final WorkerPool pool;
  private final Backlog backlog;
  private final Flights flights;
  private final Lanes lanes;
  private final Renewal renewal;
  private final Withdrawals withdrawals;
  private final Intake intake;
  private final Triggers triggers;
  private final Cutter cutter;
  private final RetryPolicy retryPolicy;
  private final Landing landing;
  private final Consumer<Runnable> sendFlush;
  private long now;
  private long deadline = Clock.NEVER;

  Batcher(
      RingReader ring,
      WorkerPool pool,
      CompletionRing completions,
      Context context,
      Tuning tuning) {
    this.ring = ring;
    this.context = context;
    this.pool = pool;
    backlog = new Backlog(context.code(), tuning, completions);
    flights = new Flights(backlog.table, context.metrics(), !context.code().async());
    lanes = new Lanes(backlog, flights, context.code());
    renewal = new Renewal(backlog.table);
    withdrawals = new Withdrawals(backlog, ring, context);
    intake = new Intake(backlog, lanes, withdrawals, context, tuning);
    triggers = new Triggers(backlog, lanes, intake, flights, ring);
    cutter = new Cutter(backlog, lanes, triggers, flights, pool, context);
    retryPolicy = new RetryPolicy(backlog, withdrawals, context, tuning);
    landing = new Landing(backlog, flights, withdrawals, retryPolicy, pool, completions, context);
    sendFlush = backlog.outbox::add;
    now = context.clock().now();
    retune(tuning);
  }

  /** Reads the clock for what follows. */
  long tick() {
    now = context.clock().now();
    return now;
  }

  @Override
  public void onEvent(RingReader run, long sequence, boolean endOfBatch) {
    if (renewal.isDue(sequence)) {
      run.renew();
      flights.renew();
      lanes.express.renew();
    }
    intake.admit(run, (int) (sequence - run.taken()), now);
    if (endOfBatch) {
      decide();
    }
  }

  @Override
  public void onTimeout(long timerSequence) {
    decide();
  }

  void onReport(Notice report) {
    landing.receive(report);
  }

  void onCommand(Command command) {
    if (command instanceof Command.Flush flush) {
      backlog.flushes.request(Math.max(flush.through(), ring.taken()), flush.whenDone());
    } else if (command instanceof Command.Retune retune) {
      lanes.expect(retune.tuning());
      retune(retune.tuning());
    }
  }

  void onCallersLeft() {
    lanes.useGeneral();
    withdrawals.sweep();
  }

  void decide() {
    landing.expire(now);
    withdrawals.expire(now);
    // What time-outs have made room for must get its chance to merge before the cut.
    long nextCut = admissible() > 0 ? Clock.NEVER : cutter.cut(now);
    deadline = Math.min(nextCut, Math.min(landing.nextDeadline(), withdrawals.nextExpiry()));
    publishWaiting();
    backlog.flushes.drainDone(sendFlush);
    backlog.outbox.send();
  }

  private void retune(Tuning tuning) {
    ring.retune();
    backlog.retune(tuning);
    flights.dropSpares();
    withdrawals.retune(tuning);
    cutter.retune(tuning, now);
    retryPolicy.retune(tuning);
    pool.retune(tuning);
    if (backlog.order.holdsRunning()) {
      flights.all().stream().filter(flight -> !flight.ended).forEach(backlog.order::holdAgain);
    }
    lanes.retune(tuning, triggers.sizeLimit());
  }

  void publishWaiting() {
    context.metrics().set(Count.PAST_WAITING, ring.taken() + 1 - backlog.table.waitingCallers);
  }

  boolean hasWaiting() {
    return backlog.table.waitingCallers > 0 || ring.available() > 0;
  }

  /** How many scanned slots there is room for. */
  int admissible() {
    return Math.min(ring.available(), backlog.room());
  }

  /** Whether items must see a job as running even though its report is in. */
  boolean joins() {
    return intake.joins();
  }

  long deadline() {
    return deadline;
  }

  /** The first sequence whose arrival calls for a step. */
  long nextSequenceOfInterest() {
    int room = backlog.room();
    if (room == 0 && ring.available() > 0) {
      intake.unwatched(now, -1);
      return IngressRing.NO_SEQUENCE;
    }
    boolean watchesEach =
        ring.available() > 0
            || ring.isClosed()
            || intake.joins()
            || backlog.ages.isOn()
            || backlog.flushes.awaitsRing(ring.taken());
    int stride = watchesEach ? 1 : Math.min(triggers.arrivalsThatMatter(), room + 1);
    stride = Math.min(stride, Math.max(1, ring.size() / 2));
    if (stride > 1
        && !ring.isPublished(ring.taken() + 1)
        && ring.isPublished(ring.taken() + stride)) {
      // A caller has stalled between its claim and its publication, and others have passed it.
      stride = 1;
    }
    intake.unwatched(now, ring.isStamped() ? -1 : ring.taken() + stride - 1);
    return ring.taken() + stride;
  }

  /** Whether the ring has ended and everyone has been told. */
  boolean isDone(boolean aborted) {
    return ring.taken() >= ring.end()
        && flights.all().isEmpty()
        && backlog.outbox.isIdle()
        && (aborted || backlog.table.slots.allFree());
  }

  Abort abort(@Nullable Throwable cause) {
    return new Abort(backlog, flights, ring, context, cause);
  }

  void wipe() {
    backlog.table.wipe();
    backlog.index.wipe();
  }
}
