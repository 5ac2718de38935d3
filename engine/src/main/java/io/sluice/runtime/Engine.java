package io.sluice.runtime;

import io.sluice.admission.Admission;
import io.sluice.admission.Share;
import io.sluice.batcher.EventProcessor;
import io.sluice.completion.Completer;
import io.sluice.completion.CompletionRing;
import io.sluice.completion.Flushes;
import io.sluice.completion.Outbox;
import io.sluice.ingress.Backpressure;
import io.sluice.ingress.FutureSupport;
import io.sluice.ingress.IngressRing;
import io.sluice.ingress.RingReader;
import io.sluice.job.Inbox;
import io.sluice.metrics.Snapshot;
import io.sluice.role.BatcherLoop;
import io.sluice.role.BatcherRole;
import io.sluice.role.CompleterRole;
import io.sluice.role.InlineLoop;
import io.sluice.role.WorkerLoop;
import io.sluice.setup.Context;
import io.sluice.setup.EngineSettings;
import io.sluice.setup.EngineSettings.Threading;
import io.sluice.wait.Clock;
import io.sluice.wait.Launcher;
import io.sluice.wait.OwnThreads;
import io.sluice.wait.Signal;
import io.sluice.wait.Stage;
import io.sluice.wait.Wait;
import io.sluice.wait.Waiter;
import io.sluice.worker.Handler;
import io.sluice.worker.JobRunner;
import io.sluice.worker.Worker;
import io.sluice.worker.WorkerPool;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/** The stages, wired together, and their life from start to close. Any thread may call it. */
public final class Engine {
  /** A poll returns after this many rounds even if callbacks keep making work. */
  private static final int ROUNDS_PER_POLL = 1024;

  /** From this {@code timeout.item} on, being a tick late does not matter. */
  private static final long LONG_TIMEOUT_NANOS = 1_000_000_000;

  private final Context context;
  private final Threading threading;
  private final OwnThreads ownThreads = new OwnThreads();
  private final EngineThreads threads;
  private final Launcher launcher;
  private final Signal signal;
  private final Inbox reports = new Inbox();
  private final CompletionRing completions = new CompletionRing();
  private final FutureSupport futures;
  private final IngressRing ring;
  private final Backpressure backpressure;
  private final @Nullable Admission admission;
  private final Flushes flushes;
  private final JobRunner runner;
  private final WorkerPool pool;
  private final EventProcessor processor;
  private final Completer completer;
  private final BatcherRole batcherRole;
  private final CompleterRole completerRole;
  private final Watchdog watchdog;
  private final ErrorBackoff pollBackoff = newBackoff();
  private final AtomicInteger workersNamed = new AtomicInteger();

  /** What the batcher's thread, or a poll, steps. */
  private final Stage main;

  private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
  private final CountDownLatch terminated = new CountDownLatch(1);

  /** Until the first poll, the thread that built an engine without threads. */
  private volatile @Nullable Thread presumedPoller;

  /**
   * Wires an engine.
   *
   * @param classLoader the context class loader of its threads
   * @param scheduler takes the place of the threads in a simulation
   */
  public Engine(
      EngineSettings settings,
      Context context,
      Handler handler,
      @Nullable ClassLoader classLoader,
      @Nullable Launcher scheduler) {
    this.context = context;
    threading = settings.threading();
    threads = new EngineThreads(context, ownThreads, classLoader, this::newBackoff);
    launcher = scheduler != null ? scheduler : threads;
    boolean hasThreads = threading != Threading.MANUAL;

    Waiter batcherThread = new Waiter(context.clock(), settings.waits().batcher());
    signal = new Signal(batcherThread);
    futures = new FutureSupport(context.name(), ownThreads, this::callerLeft);
    ring = new IngressRing(settings.ingress(), context, signal, this::callerLeft);
    ring.stamp(needsStamps(settings));
    backpressure = new Backpressure(ring, settings, context, this::mustNotWait);
    admission =
        context.code().needsAdmission()
            ? new Admission(ring, backpressure, context.code(), settings, this::roomWanted)
            : null;
    RingReader reader = new RingReader(ring, backpressure);
    flushes = new Flushes(futures, context, this::nudge);
    runner = new JobRunner(handler, context, reports, completions, this::wakeForJob, this::fail);
    Outbox outbox =
        new Outbox(
            completions,
            context.code().onError(),
            admission == null ? bytes -> {} : admission::addBytes);
    pool = new WorkerPool(context, this::launchWorker, outbox::report);
    processor =
        new EventProcessor(
            reader,
            reports,
            signal,
            pool,
            outbox,
            flushes,
            admission,
            this::guardDeliveries,
            context,
            settings);
    completer =
        new Completer(completions, reports, context, ownThreads, signal, hasThreads, this::lose);

    Clock realTime = context.realTime();
    completerRole = new CompleterRole(completer, signal, launcher, context, settings);
    batcherRole =
        new BatcherRole(
            processor, reader, pool, completerRole, signal, futures, context, this::terminate);
    completerRole.reconfigure(settings);
    batcherRole.reconfigure(settings);
    BatcherLoop loop =
        new BatcherLoop(
            processor, batcherRole, completerRole, signal.standby(), batcherThread, realTime);
    main =
        settings.inline()
            ? new InlineLoop(loop, pool.openInline(batcherThread), runner, reports)
            : loop;
    watchdog =
        new Watchdog(
            processor, batcherRole, completer, completerRole, threads, terminated, newBackoff());
    presumedPoller = hasThreads ? null : Thread.currentThread();
  }

  // The stages refer to one another in a circle, which these close.

  private void callerLeft(long sequence) {
    processor.callerLeft(sequence);
  }

  private void roomWanted(@Nullable Share share) {
    processor.roomWanted(share);
  }

  private void nudge() {
    processor.nudge();
  }

  private void wakeForJob() {
    batcherRole.wakeForJob();
  }

  private void guardDeliveries() {
    batcherRole.guardDeliveries();
  }

  private void launchWorker(Worker worker) {

    launcher.launch(
        "worker-" + workersNamed.incrementAndGet(),
        new WorkerLoop(worker, runner, reports, batcherRole, completerRole, signal));
  }

  /**
   * Starts the batcher's thread, and those that are to be at work before an item comes. The others
   * start when needed. If a worker or the batcher cannot be started here, the others end.
   */
  public void start(EngineSettings settings) {
    Warnings.check(settings, context.code().async());
    try {
      if (settings.waits().workers() != Wait.BLOCKING) {
        pool.startAll();
      }
      if (settings.waits().completer() != Wait.BLOCKING) {
        completerRole.start();
      }
      if (threading != Threading.MANUAL) {
        launcher.launch("batcher", main);
      }
    } catch (RuntimeException | Error e) {
      terminate();
      throw e;
    }
  }

  /**
   * Callers record the time themselves where the batcher's own reading would not do: it may look
   * much later in a poll, an injected clock may jump meanwhile, and a time-out runs on the ring,
   * where only a standby bounds how long an item can go unseen.
   */
  private boolean needsStamps(EngineSettings settings) {
    long timeoutNanos = settings.itemTimeoutNanos();
    return threading == Threading.MANUAL
        || !context.clock().isSystem()
        || timeoutNanos < (settings.inline() ? EngineSettings.OFF : LONG_TIMEOUT_NANOS);
  }

  /** A guess at who will poll is enough to refuse only a wait that has no end. */
  private boolean mustNotWait(EngineSettings.Ingress ingress) {
    return ownThreads.neededForRoom()
        || (presumedPoller == Thread.currentThread()
            && ingress.timeoutNanos() == EngineSettings.OFF);
  }

  public IngressRing ring() {
    return ring;
  }

  public Backpressure backpressure() {
    return backpressure;
  }

  public OwnThreads ownThreads() {
    return ownThreads;
  }

  /** Null unless the engine has partitions or sizes. */
  public @Nullable Admission admission() {
    return admission;
  }

  public FutureSupport futures() {
    return futures;
  }

  public CompletableFuture<Void> flush() {
    return flushes.request(ring.claimed());
  }

  /** Applies new settings. Calls must not overlap. */
  public void reconfigure(EngineSettings settings) {
    Warnings.check(settings, context.code().async());
    ring.stamp(needsStamps(settings));
    backpressure.reconfigure(settings);
    completerRole.reconfigure(settings);
    batcherRole.reconfigure(settings);
    processor.reconfigure(settings);
    if (admission != null) {
      admission.reconfigure(settings);
    }
  }

  public Snapshot snapshot() {
    if (!ring.isDrained() || processor.hasWork()) {
      // The batcher may be sleeping through arrivals or reports; the next snapshot will have them.
      processor.nudge();
    }
    Snapshot.Gauges gauges =
        new Snapshot.Gauges(
            oldestPendingNanos(),
            admission == null ? 0 : admission.bytes(),
            admission == null ? 0 : admission.partitions());
    return context.metrics().snapshot(() -> ring.claimed() + 1, context.clock()::now, gauges);
  }

  private long oldestPendingNanos() {
    // The ring first: a caller that moves meanwhile is then found in the table.
    long onRing = ring.oldestStamp();
    long oldest = Math.min(onRing == 0 ? Clock.NEVER : onRing, processor.oldestArrival());
    return oldest == Clock.NEVER ? 0 : Math.max(0, context.clock().now() - oldest);
  }

  private void stopAdmission(@Nullable Throwable cause) {
    backpressure.close(cause);
    if (admission != null) {
      admission.releaseWaitingCallers();
    }
  }

  public int poll() {
    if (threading != Threading.MANUAL) {
      throw new IllegalStateException(
          "engine '" + context.name() + "' has its own threads; poll() needs threading=manual");
    }
    return poll(ROUNDS_PER_POLL, false);
  }

  private int poll(int rounds, boolean closing) {
    if (!ownThreads.beginPoll()) {
      return 0;
    }
    if (presumedPoller != null) {
      presumedPoller = null;
    }
    try {
      int total = 0;
      for (int round = 0, work = 1; work > 0 && round < rounds; round++) {
        work = pollBackoff.gaveUp() ? 0 : stepOrFail(closing);
        total = (int) Math.min((long) total + work, Integer.MAX_VALUE);
      }
      return total;
    } finally {
      ownThreads.endPoll();
    }
  }

  private int stepOrFail(boolean closing) {
    try {
      return closing && main instanceof InlineLoop loop ? loop.shortStep() : main.step();
    } catch (Throwable e) {
      pollBackoff.pauseAfter(e);
      return 1;
    }
  }

  /**
   * Closes the engine.
   *
   * @param timeoutNanos {@link EngineSettings#OFF} to wait however long it takes
   * @return whether all the work is known to have ended by itself
   */
  public boolean close(long timeoutNanos) {
    stopAdmission(null);
    processor.nudge();
    boolean timed = timeoutNanos != EngineSettings.OFF;
    if (timed) {
      completer.progress().watch();
    }
    if (ownThreads.includeCurrent()) {
      if (timed) {
        watchdog.forceIn(timeoutNanos);
      }
      return false;
    }
    IntSupplier poll = threading == Threading.MANUAL ? () -> poll(1, true) : null;
    CloseProgress progress =
        new CloseProgress(
            context, ownThreads, watchdog, completer.progress(), () -> ring.claimed() + 1);
    return new Closer(watchdog, threads, terminated, progress, poll).close(timeoutNanos)
        && !processor.abandonedWork()
        && failure.get() == null;
  }

  /** An error has escaped from the engine's own code, whose state can no longer be trusted. */
  public void fail(Throwable cause) {
    Throwable earlier = failure.compareAndExchange(null, cause);
    // Not left to the first thread, which may stall here while another runs out of tries.
    Throwable first = earlier == null ? cause : earlier;
    stopAdmission(first);
    processor.abort(first);
    if (earlier == null) {
      context.code().onError().accept(cause);
    }
  }

  private ErrorBackoff newBackoff() {
    return new ErrorBackoff(this::fail, this::giveUp);
  }

  private void lose(Throwable cause) {
    flushes.lose(cause);
    fail(cause);
  }

  private void giveUp(Throwable cause) {
    flushes.lose(cause);
    terminate();
  }

  private void terminate() {
    try {
      pool.stop();
      completerRole.stop();
      futures.detach();
      ownThreads.runAsOwn(() -> flushes.end(threading != Threading.MANUAL));
    } finally {
      terminated.countDown();
      watchdog.wake();
    }
  }
}
