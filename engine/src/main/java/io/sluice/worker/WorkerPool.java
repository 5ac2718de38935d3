package io.sluice.worker;

import static java.util.Objects.requireNonNull;

import io.sluice.job.Job;
import io.sluice.setup.Context;
import io.sluice.setup.EngineSettings;
import io.sluice.wait.Clock;
import io.sluice.wait.Wait;
import io.sluice.wait.Waiter;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The workers, as the batcher sees them; only {@link #stop} is for other threads. A thread starts
 * when a batch first needs it. One that is stuck in an abandoned call is replaced, up to a bound.
 *
 * <p>Handlers may keep a connection for each thread, so a worker that is stuck in a callback is not
 * replaced for good. One stand-in takes batches until it is back, and is kept for the next time.
 */
public final class WorkerPool {
  /** Stuck workers are replaced up to this number or that of the workers, whichever is larger. */
  private static final int MIN_SPARES = 4;

  private static final long PAUSE_AFTER_FAILED_START_NANOS = 100_000_000;

  /** An engine that has no worker after so many tries fails, so that its callers learn why. */
  private static final int MOST_FAILED_STARTS = 20;

  private final Context context;
  private final Consumer<Throwable> onError;
  private final Consumer<Worker> launcher;
  private final Set<Worker> all = ConcurrentHashMap.newKeySet();

  private final IdleWorkers idle = new IdleWorkers();

  private Wait strategy = Wait.BLOCKING;
  private boolean inline;
  private int wanted;
  private int healthy;
  private int stuck;
  private long batchesStarted;

  /** The threads in a row that could not be started, and when the next may be tried. */
  private int failedStarts;

  private long nextStartAt;

  /** The worker on whose thread the batcher runs, if any. */
  private @Nullable Worker stepping;

  /** The worker that is expected to take the next step, if any. */
  private @Nullable Worker successor;

  private boolean handsOver;

  private @Nullable Worker stuckInCallback;
  private @Nullable Worker standIn;

  private volatile boolean stopped;

  /**
   * Starts with no worker.
   *
   * @param launcher gives a worker its thread
   * @param onError takes an error without running user code, since a batch may wait for this thread
   */
  public WorkerPool(Context context, Consumer<Worker> launcher, Consumer<Throwable> onError) {
    this.onError = onError;
    this.context = context;
    this.launcher = launcher;
  }

  /** Makes the only worker, whose jobs are run on the batcher's thread. */
  public Worker openInline(Waiter batcher) {
    Worker worker = new Worker(batcher, false);
    inline = true;
    wanted = 1;
    healthy = 1;
    all.add(worker);
    idle.add(worker);
    return worker;
  }

  /** Starts every thread now. */
  public void startAll() {
    while (healthy < wanted) {
      idle.add(launch(false));
      healthy++;
    }
  }

  public void reconfigure(EngineSettings settings) {
    if (settings.inline()) {
      return;
    }
    wanted = context.code().async() ? 1 : settings.workers();
    strategy = settings.waits().workers();
    all.forEach(worker -> worker.waiter.use(strategy));
    while (healthy > wanted && !idle.isEmpty()) {
      dismiss(requireNonNull(idle.last()));
    }
  }

  /** Whether a worker is idle, or a thread may be started. */
  public boolean hasFree() {
    return !idle.isEmpty() || mayGrow() || needsStandIn();
  }

  private boolean mayGrow() {
    return healthy < wanted && mayStart(0);
  }

  private boolean needsStandIn() {
    return stuckInCallback != null && (standIn == null ? mayStart(1) : standIn.assigned == null);
  }

  /** The stand-in is one beyond the spares, which stuck handlers may have used up. */
  private boolean mayStart(int beyondSpares) {
    return !inline && healthy + stuck < wanted + Math.max(wanted, MIN_SPARES) + beyondSpares;
  }

  /** The worker for the next batch, if one {@link #hasFree}; null until {@link #nextStartAt}. */
  public @Nullable Worker next(long now) {
    if (!idle.isEmpty() || (standIn != null && !mayGrow())) {
      return idle.isEmpty() ? standIn : idle.first();
    }
    // The thread factory is user code, and must not hold up a batch that this thread is to run.
    if (now < nextStartAt || (stepping != null && stepping.hasJob())) {
      return null;
    }
    try {
      if (mayGrow()) {
        idle.add(launch(false));
        healthy++;
      } else {
        standIn = launch(true);
      }
      failedStarts = 0;
      return next(now);
    } catch (RuntimeException | Error e) {
      if (++failedStarts >= MOST_FAILED_STARTS && healthy + stuck == 0) {
        throw e;
      } else if (failedStarts == 1) {
        onError.accept(e);
      }
      nextStartAt = Clock.after(now, PAUSE_AFTER_FAILED_START_NANOS);
      return null;
    }
  }

  /** No thread is started before this time. */
  public long nextStartAt() {
    return nextStartAt;
  }

  /** Gives a job to the worker that {@link #next} has named. */
  public void start(Worker worker, Job job) {
    takeIfIdle(worker);
    batchesStarted++;
    if (successor == null && handsOver) {
      successor = worker;
    }
    worker.assign(job, worker == stepping || inline);
  }

  public long batchesStarted() {
    return batchesStarted;
  }

  public boolean isIdle(Worker worker) {
    return worker.idle;
  }

  /** The idle worker that would get the next batch, if any. */
  public @Nullable Worker firstIdle() {
    return idle.first();
  }

  /** Says whose thread steps the batcher. If that worker is idle it gets the next batch. */
  public void prefer(@Nullable Worker worker) {
    if (stepping != worker) {
      stepping = worker;
    }
    if (successor != worker) {
      successor = worker;
    }
    if (worker != null && idle.first() != worker && idle.remove(worker)) {
      idle.add(worker);
    }
  }

  /**
   * Says whether a step that is not a worker's may leave the next to the first worker it starts.
   */
  public void allowHandover(boolean allowed) {
    handsOver = allowed;
  }

  /**
   * Whether a worker has a batch to run or deliver, after which it takes the next step: the one
   * that is stepping, or the one that this step has handed over to.
   */
  public boolean successorIsBusy() {
    return successor != null && !successor.idle && !successor.isRetired();
  }

  /** Whether that busy worker is out of the handler. */
  public boolean successorOnlyDelivers() {
    Job job = requireNonNull(successor).assigned;
    return job == null || job.call.isFinished();
  }

  /** Gives an idle worker no batch until it is released again; false if it is not idle. */
  public boolean takeIfIdle(Worker worker) {
    return idle.remove(worker);
  }

  /** Takes back a worker whose thread is out of user code. */
  public void release(Worker worker) {
    Runnable onReturn = worker.onReturn;
    worker.assigned = null;
    if (worker == stuckInCallback) {
      stuckInCallback = null;
    }
    if (onReturn != null) {
      worker.onReturn = null;
      stuck--;
      healthy++;
      onReturn.run();
    }
    if (worker == standIn) {
      return;
    }
    if (healthy > wanted) {
      dismiss(worker);
    } else {
      idle.add(worker);
    }
  }

  /** Lets the stand-in take batches until a worker is released. */
  public void standInFor(Worker worker) {
    if (!worker.idle && !worker.isRetired()) {
      stuckInCallback = worker;
    }
  }

  /** Stops counting on a worker, if it is still in its call for an abandoned job. */
  public void writeOff(Worker worker, Job job, Runnable onReturn) {
    if (worker.assigned != job) {
      onReturn.run();
      return;
    }
    worker.onReturn = onReturn;
    stuck++;
    if (worker == standIn) {
      standIn = null;
    } else if (--healthy == 0 && !inline && !mayGrow()) {
      String message =
          "engine '%s' can start no batch until one of %d handler calls that timed out returns";
      context
          .code()
          .onError()
          .accept(new IllegalStateException(message.formatted(context.name(), stuck)));
    }
  }

  private Worker launch(boolean isStandIn) {
    Worker worker = new Worker(new Waiter(context.clock(), strategy), isStandIn);
    launcher.accept(worker);
    all.add(worker);
    if (stopped) {
      worker.retire();
    }
    return worker;
  }

  private void dismiss(Worker worker) {
    healthy--;
    idle.remove(worker);
    all.remove(worker);
    worker.retire();
  }

  /** Lets go of the jobs that an abort or a time-out has ended, and so of their answers. */
  public void wipe() {
    for (Worker worker : all) {
      worker.assigned = null;
      worker.onReturn = null;
    }
  }

  /** Lets every thread end once it is out of user code. */
  public void stop() {
    stopped = true;
    all.forEach(Worker::retire);
  }
}
