package io.sluice.batcher;

import com.lmax.disruptor.Sequence;
import io.sluice.admission.Admission;
import io.sluice.admission.Share;
import io.sluice.completion.Flushes;
import io.sluice.completion.Outbox;
import io.sluice.dispatch.Abort;
import io.sluice.dispatch.LoneBatch;
import io.sluice.ingress.RingReader;
import io.sluice.job.Inbox;
import io.sluice.job.Job;
import io.sluice.job.Message;
import io.sluice.setup.Context;
import io.sluice.setup.EngineSettings;
import io.sluice.wait.Clock;
import io.sluice.wait.Signal;
import io.sluice.worker.Worker;
import io.sluice.worker.WorkerPool;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Feeds the {@link Batcher} from the ring, the timer sequence and its inboxes, a step at a time.
 *
 * <p>Only the holder of the batcher's role steps it. Each step ends by publishing what the next one
 * waits for, so that any thread can ask {@link #hasWork}. The first group of methods is for any
 * thread too.
 */
public final class EventProcessor {
  /** The most slots in one event: few enough to stay in the cache between copying and hashing. */
  private static final int LONGEST_RUN = 1024;

  private final RingReader ring;
  private final Inbox reports;
  private final Inbox commands = new Inbox();
  private final Signal signal;
  private final WorkerPool pool;
  private final Runnable beforeUserCode;
  private final Batcher batcher;
  private final LoneBatch lone;
  private final boolean joins;

  /** Advances when a deadline has come. It takes no ring slot, and stands still when idle. */
  private final Sequence timer = new Sequence();

  // Written by any thread.
  private volatile boolean nudged;
  private volatile boolean abortRequested;
  private volatile @Nullable Throwable abortCause;

  // Written in a step.
  private final AtomicLong awaitedSequence = new AtomicLong();
  private long deadline = Clock.NEVER;
  private int admitted;

  /** Whether the step has gone without a reading of the clock so far. */
  private boolean untimed;

  private @Nullable Abort abort;
  private volatile long abortProgress;
  private volatile boolean abandonedWork;
  private volatile boolean done;

  /**
   * Makes a processor.
   *
   * @param beforeUserCode runs in a step before the builder's functions, which may block
   */
  public EventProcessor(
      RingReader ring,
      Inbox reports,
      Signal signal,
      WorkerPool pool,
      Outbox outbox,
      Flushes flushes,
      @Nullable Admission admission,
      Runnable beforeUserCode,
      Context context,
      EngineSettings settings) {
    this.ring = ring;
    this.reports = reports;
    this.signal = signal;
    this.pool = pool;
    this.beforeUserCode = beforeUserCode;
    this.batcher = new Batcher(ring, pool, outbox, flushes, admission, context, settings);
    this.lone = batcher.lone;
    this.joins = context.code().joins(settings);
  }

  // For any thread.

  /** The caller with this sequence has stopped waiting. */
  public void callerLeft(long sequence) {
    commands.add(new Message(Message.Kind.COMMAND, new Command.Leave(sequence)));
    signal.wakeUnlessComing();
  }

  /** A caller has found no room: in its partition, or with null in the whole engine. */
  public void roomWanted(@Nullable Share share) {
    commands.add(new Message(Message.Kind.COMMAND, new Command.RoomWanted(share)));
    signal.wakeUnlessComing();
  }

  /** When the oldest caller that has come off the ring arrived; {@code NEVER} without one. */
  public long oldestArrival() {
    return batcher.oldestArrival();
  }

  public void reconfigure(EngineSettings settings) {
    post(new Command.Reconfigure(settings));
  }

  /** Lets another thread take the batches of a worker that is stuck in a callback. */
  public void standInFor(Worker worker) {
    post(new Command.StandIn(worker));
  }

  private void post(Command command) {
    commands.add(new Message(Message.Kind.COMMAND, command));
    signal.wake();
  }

  /** Adds a report, and wakes nobody. */
  public void report(Message report) {
    reports.add(report);
  }

  /** Asks for a step, and wakes nobody. */
  public void requestStep() {
    nudged = true;
  }

  /** Asks for a step. */
  public void nudge() {
    requestStep();
    signal.wake();
  }

  /** Has every caller failed that is left. The ring must be closed. */
  public void abort(@Nullable Throwable cause) {
    if (cause != null) {
      abortCause = cause;
    }
    abortRequested = true;
    nudge();
  }

  public boolean isAborting() {
    return abortRequested;
  }

  /** A figure that grows for as long as an abort gets anywhere. */
  public long abortProgress() {
    return abortProgress;
  }

  public boolean abandonedWork() {
    return abandonedWork;
  }

  /** Whether the ring has ended and every caller has been told. */
  public boolean isDone() {
    return done;
  }

  /** Whether a step is called for, time aside. */
  public boolean hasWork() {
    return !done
        && (ring.isPublished(awaitedSequence.get())
            || reports.hasNew()
            || nudged
            || (commands.hasNew() && !abortRequested));
  }

  /** The first sequence whose arrival calls for a step. */
  public long awaitedSequence() {
    return awaitedSequence.get();
  }

  /** See {@link LoneBatch#needsNoStepBeforeDelivery}. */
  public boolean needsNoStepBeforeDelivery() {
    return lone.needsNoStepBeforeDelivery();
  }

  // For the holder of the role.

  /**
   * Takes the place of a {@link #step}, with the same parameters, if a worker has nothing to do but
   * end its {@link LoneBatch}, start one, or both. {@link #plan} must follow.
   *
   * @return false if a full step must take its place
   */
  public boolean stepAlone(Worker self, boolean isBack) {
    if (!lone.isAllowed()) {
      return false;
    }
    // First, so that a command is seen before what was submitted after it.
    ring.scan();
    admitted = ring.available();
    if (admitted > 1 || nudged || commands.hasNew()) {
      return false;
    }
    if (lone.isUnbooked()) {
      if (!isBack || !batcher.tryEndAlone(self, reports)) {
        return false;
      }
    } else if (reports.hasNew() || !pool.isIdle(self)) {
      return false;
    }
    untimed = admitted == 0;
    if (admitted == 1) {
      batcher.onLoneEvent(self);
      ring.announceRoom();
    }
    return true;
  }

  /**
   * Takes in what has come, and starts the batches that are due. {@link #plan} must follow.
   *
   * @param self the worker whose thread this is, if any; it gets the first batch if it is free
   * @param isBack whether that worker is out of user code, and has not reported it
   */
  public int step(@Nullable Worker self, boolean isBack) {
    lone.bookAndForbid();
    if (nudged) {
      nudged = false;
    }
    int work = abortRequested ? stepAborting() : stepRunning(self, isBack);
    if (ring.isClosed() && batcher.isDone(abort != null)) {
      batcher.wipe();
      done = true;
      work++;
    }
    return work;
  }

  /** See {@link Batcher#maySleepThroughArrivals}. */
  public boolean maySleepThroughArrivals() {
    return batcher.maySleepThroughArrivals();
  }

  /** Whether the handler has lately been quicker than a wake-up. */
  public boolean batchesAreQuick() {
    return batcher.batchesAreQuick();
  }

  /** See {@link Batcher#waitsForWorker}. */
  public boolean waitsForWorker() {
    return batcher.waitsForWorker();
  }

  /** When a step is due in any case, by the last {@link #plan}. */
  public long deadline() {
    return deadline;
  }

  /** Works out what the next step waits for, and returns when it is due in any case. */
  public long plan(boolean sleepsThroughArrivals) {
    long sequence;
    if (abortRequested) {
      sequence = ring.taken() < ring.end() ? ring.taken() + 1 : Signal.NO_SEQUENCE;
      deadline = Clock.NEVER;
    } else {
      if (sleepsThroughArrivals) {
        // Those arrivals count from now.
        ensureTime();
      }
      sequence = batcher.nextSequenceOfInterest(sleepsThroughArrivals);
      deadline = batcher.deadline(sequence);
    }
    awaitedSequence.setRelease(sequence);
    return deadline;
  }

  /** The latest reading of the clock in a step. */
  public long now() {
    return batcher.now();
  }

  /** How many callers the last step took off the ring. */
  public int admitted() {
    return admitted;
  }

  private int stepRunning(@Nullable Worker self, boolean isBack) {
    int work = receive();
    if (self != null && isBack) {
      pool.release(self);
    }
    pool.prefer(self);
    admitted = feed(true);
    if (batcher.now() >= deadline) {
      // A handler's time-out is put to retryOn.
      beforeUserCode.run();
      batcher.onTimeout(timer.incrementAndGet());
      work++;
    } else if (admitted == 0) {
      batcher.decide();
    }
    ring.announceRoom();
    batcher.allowLoneBatchIfEmpty();
    return work + admitted;
  }

  /**
   * The order of reading keeps each caller's own order. What was submitted or cancelled before a
   * job ended is seen with its report, and a command is seen before what was submitted after it.
   */
  private int receive() {
    reports.collect();
    // An item that carries its time must not be missed by a deadline that it was in time for; one
    // that gets its time here must not get one from before it came.
    boolean stamped = ring.isStamped();
    if (stamped) {
      batcher.tick();
    }
    ring.scan();
    commands.collect();
    // To end batches takes no reading of the clock. A deadline missed for that calls another step.
    untimed =
        !stamped && ring.available() == 0 && !commands.hasCollected() && reports.hasCollected();
    if (!stamped && !untimed) {
      batcher.tick();
    }
    int work = 0;
    for (Message command = commands.next(); command != null; command = commands.next(), work++) {
      batcher.onCommand((Command) command.subject);
    }
    if (stamped && !ring.isStamped()) {
      batcher.tick();
    }
    batcher.onFlushes();
    if (joins) {
      // These must see a job as running even though its report is in.
      work += feed(false);
    }
    for (Message report = reports.next(); report != null; report = reports.next(), work++) {
      if (report.kind == Message.Kind.FINISHED && ((Job) report.subject).answers.mayHaveFailed()) {
        beforeUserCode.run();
      }
      batcher.onReport(report);
    }
    if (batcher.hasWaitingCallers()) {
      ensureTime();
    }
    return work;
  }

  private void ensureTime() {
    if (untimed) {
      untimed = false;
      batcher.tick();
    }
  }

  private int feed(boolean lastInStep) {
    int count = batcher.admissible();
    if (count > 0) {
      beforeUserCode.run();
    }
    long last = ring.taken() + count;
    while (ring.taken() < last) {
      long sequence = Math.min(last, ring.taken() + LONGEST_RUN);
      batcher.onEvent(ring, sequence, lastInStep && sequence == last);
    }
    return count;
  }

  private int stepAborting() {
    int work = 0;
    if (abort == null) {
      abort = batcher.abort(abortCause);
      work++;
    }
    long taken = ring.taken();
    abort.step();
    work += (int) (ring.taken() - taken);
    abandonedWork = abort.abandonedWork();
    // Twice, since a step that threw may have left some that were collected and not read.
    for (int round = 0; round < 2; round++) {
      reports.collect();
      for (Message report = reports.next(); report != null; report = reports.next(), work++) {
        abort.receive(report);
      }
    }
    batcher.publishWaiting();
    abortProgress = abortProgress() + work;
    return work;
  }
}
