package io.sluice.role;

import static java.util.Objects.requireNonNull;

import io.sluice.completion.Completer;
import io.sluice.setup.Context;
import io.sluice.setup.EngineSettings;
import io.sluice.wait.Clock;
import io.sluice.wait.Launcher;
import io.sluice.wait.Signal;
import io.sluice.wait.Standby;
import io.sluice.wait.Wait;
import io.sluice.wait.Waiter;
import io.sluice.worker.Worker;
import java.lang.invoke.VarHandle;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Runs the {@link Completer} on whichever thread has its role, and starts the completer's own
 * thread when first needed.
 *
 * <p>Whoever publishes a delivery goes on to {@link #borrow} or {@link #wakeIfNeeded}, or has the
 * batcher's next holder do so. If the role is held, both leave the delivery to the holder, which
 * looks at the ring after giving it up.
 */
public final class CompleterRole {
  /** A delivery that has lasted a tick is looked at again after this: the JVM may have paused. */
  private static final long SECOND_LOOK_NANOS = 2_000_000;

  private final Role role = new Role();
  private final Completer completer;
  private final Signal batcher;
  private final Standby standby;
  private final Launcher launcher;
  private final Context context;
  private final Waiter batcherThread;
  private final AtomicBoolean launched = new AtomicBoolean();

  /** Its own thread's; the batcher's if there is only one thread, or no other could be started. */
  private volatile Waiter waiter;

  private volatile boolean stopped;

  // Written by a borrower for the standby. The time publishes both, and is NEVER between turns.
  private @Nullable Worker borrower;
  private final AtomicLong borrowedAt = new AtomicLong(Clock.NEVER);

  // The standby's: the value of borrowedAt that it has found to be old, once and twice.
  private long suspect;
  private long stuck;

  public CompleterRole(
      Completer completer,
      Signal batcher,
      Launcher launcher,
      Context context,
      EngineSettings settings) {
    this.completer = completer;
    this.batcher = batcher;
    this.standby = batcher.standby();
    this.launcher = launcher;
    this.context = context;
    batcherThread = batcher.watcher();
    waiter =
        settings.inline()
            ? batcherThread
            : new Waiter(context.clock(), settings.waits().completer());
    launched.set(settings.inline());
  }

  public void reconfigure(EngineSettings settings) {
    role.setLendable(
        context.code().letsWorkersCut(settings) && settings.waits().completer() == Wait.BLOCKING);
    if (!isOnBatcherThread()) {
      waiter.use(settings.waits().completer());
    }
  }

  boolean isForWorkers() {
    return role.isForWorkers();
  }

  boolean isBorrowed() {
    return role.isBorrowed();
  }

  boolean isStarted() {
    return launched.get();
  }

  boolean isOnBatcherThread() {
    return waiter == batcherThread;
  }

  /** Whether there is a delivery that nobody is going to make unless it takes the role. */
  boolean needsHolder() {
    return role.isFree() && completer.hasWork();
  }

  /** Call after publishing a delivery that this thread will not make. */
  public void wakeIfNeeded() {
    VarHandle.fullFence();
    wakeAfterFence();
  }

  /** The same for a thread that has just given up a role, which ends in a fence. */
  void wakeAfterFence() {
    if (needsHolder()) {
      start();
      waiter.wake();
    }
  }

  /** Starts its own thread, unless that is done. */
  public void start() {
    if (!launched.get() && launched.compareAndSet(false, true)) {
      try {
        launcher.launch("completer", new CompleterLoop(this, waiter));
      } catch (RuntimeException | Error e) {
        waiter = batcherThread;
        batcherThread.wake();
        context.code().onError().accept(e);
      }
    }
  }

  /** Makes one delivery, on its own thread. */
  int deliverOne() {
    if (!completer.hasWork() || !role.tryTake(false)) {
      return 0;
    }
    try {
      return timedStep(role.isTimed() ? context.realTime().now() : 0);
    } finally {
      role.release();
      batcher.wake();
    }
  }

  /**
   * Makes the deliveries that wait, on a worker's thread, which must step the batcher afterwards.
   *
   * @param time the real time, if it has just been read; otherwise 0
   */
  void borrow(Worker worker, long time) {
    if (!role.tryTake(true)) {
      return;
    }
    try {
      if (borrower != worker) {
        borrower = worker;
      }
      long start = time != 0 ? time : context.realTime().now();
      borrowedAt.setRelease(start);
      while (timedStep(start) > 0 && completer.hasWork() && role.isForWorkers()) {
        // The report of the last delivery now waits for this worker.
        standby.alert();
        start = context.realTime().now();
      }
    } finally {
      borrowedAt.setRelease(Clock.NEVER);
      role.release();
      wakeAfterFence();
    }
  }

  private int timedStep(long start) {
    int work = completer.step();
    if (work > 0) {
      role.endTurn(role.isTimed() ? context.realTime().now() - start : 0, work);
    }
    return work;
  }

  /**
   * The standby's look at a borrower.
   *
   * @param onStuck takes a worker that has had the role for over a tick, once
   * @return when to look again at the latest
   */
  long inspect(long now, Consumer<Worker> onStuck) {
    long since = borrowedAt.get();
    if (since == Clock.NEVER || since == stuck) {
      return Clock.NEVER;
    }
    if (now - since < Standby.TICK_NANOS) {
      return since + Standby.TICK_NANOS;
    }
    if (since != suspect) {
      suspect = since;
      return now + SECOND_LOOK_NANOS;
    }
    stuck = since;
    onStuck.accept(requireNonNull(borrower));
    return Clock.NEVER;
  }

  /** Lets its thread end; nothing more will be published. */
  public void stop() {
    stopped = true;
    waiter.wake();
  }

  boolean isFinished() {
    return stopped && !needsHolder();
  }
}
