package io.sluice.completion;

import io.sluice.job.Delivery;
import io.sluice.job.Inbox;
import io.sluice.setup.Context;
import io.sluice.wait.OwnThreads;
import io.sluice.wait.Signal;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The last stage: takes deliveries off the completion ring, and tells their callers.
 *
 * <p>Only the holder of the completer's role steps it, so callbacks take turns. In a forced close a
 * deputy may deliver beside a holder that is stuck. While there is one, neither the holder nor the
 * completion executor begins a delivery.
 */
public final class Completer {
  private final CompletionRing ring;
  private final Inbox reports;
  private final Context context;
  private final OwnThreads ownThreads;
  private final Signal batcher;
  private final boolean shielded;
  private final Consumer<Throwable> onLoss;
  private final CallbackProgress callbacks;
  private final AtomicReference<@Nullable Thread> deputy = new AtomicReference<>();

  /** Tasks that the completion executor has not begun. Whoever removes one runs it. */
  private final Set<Task> queued = ConcurrentHashMap.newKeySet();

  /**
   * Makes a completer.
   *
   * @param shielded whether it runs on a thread that the engine made
   * @param onLoss takes an error that has cut a delivery short
   */
  public Completer(
      CompletionRing ring,
      Inbox reports,
      Context context,
      OwnThreads ownThreads,
      Signal batcher,
      boolean shielded,
      Consumer<Throwable> onLoss) {
    this.ring = ring;
    this.reports = reports;
    this.context = context;
    this.ownThreads = ownThreads;
    this.batcher = batcher;
    this.shielded = shielded;
    this.onLoss = onLoss;
    this.callbacks = new CallbackProgress(context.recipients());
  }

  /**
   * Makes a delivery or hands it to the executor. The caller sees that the batcher hears of it.
   *
   * @return 0 if there was none; otherwise 1, and 1 for each caller
   */
  public int step() {
    Delivery delivery = deputy.get() == null ? ring.poll() : null;
    if (delivery == null) {
      return 0;
    }
    int work = 1 + delivery.callers();
    Executor executor = context.code().completionExecutor();
    if (executor == null) {
      deliver(delivery, shielded, true);
    } else {
      hand(delivery, executor);
    }
    return work;
  }

  /**
   * Callbacks' errors stop short of here; what arrives is the JVM's, out of stack or memory. Nobody
   * knows who was told by then, and to start again could tell a caller twice.
   */
  private void deliver(Delivery delivery, boolean onEngineThread, boolean inStep) {
    try {
      if (onEngineThread) {
        Thread.interrupted();
      }
      callbacks.deliver(delivery, onEngineThread, inStep);
    } catch (Throwable e) {
      onLoss.accept(e);
    } finally {
      reports.add(delivery.delivered);
      if (!inStep) {
        batcher.wake();
      }
    }
  }

  private void hand(Delivery delivery, Executor executor) {
    Task task = new Task(delivery);
    queued.add(task);
    try {
      executor.execute(task);
    } catch (RejectedExecutionException e) {
      task.run();
    } catch (Throwable e) {
      task.run();
      context.code().onError().accept(e);
    }
  }

  public CallbackProgress progress() {
    return callbacks;
  }

  /** Whether there is a delivery that nobody has begun. */
  public boolean hasBacklog() {
    return ring.hasNext() || !queued.isEmpty();
  }

  /**
   * Makes this thread the deputy, unless there is one, until it has no backlog or is dismissed.
   *
   * @param besideStuck whether a delivery that is under way has been found stuck; if not, it has
   *     just begun, and the deputy is not needed after all
   */
  public void deputize(boolean besideStuck) {
    Thread current = Thread.currentThread();
    if (!deputy.compareAndSet(null, current)) {
      return;
    }
    try {
      boolean more = besideStuck || !callbacks.inWatchedDelivery();
      while (more && deputy.get() == current) {
        more = rescue();
      }
    } finally {
      deputy.compareAndSet(current, null);
    }
  }

  /** Stops waiting for a deputy that is stuck. */
  public void dismissDeputy() {
    deputy.set(null);
  }

  /** Makes one delivery that nobody has begun, on this thread, which must be the engine's. */
  public boolean rescue() {
    for (Task task : queued) {
      if (task.claim()) {
        deliver(task.delivery, true, false);
        return true;
      }
    }
    Delivery delivery = ring.poll();
    if (delivery != null) {
      deliver(delivery, true, false);
    }
    return delivery != null;
  }

  /** Whether a step would do anything. */
  public boolean hasWork() {
    return ring.hasNext() && deputy.get() == null;
  }

  private final class Task implements Runnable {
    private final Delivery delivery;

    Task(Delivery delivery) {
      this.delivery = delivery;
    }

    boolean claim() {
      return queued.remove(this);
    }

    @Override
    public void run() {
      if (deputy.get() == null && claim()) {
        ownThreads.runAsOwn(() -> deliver(delivery, false, false));
      }
    }
  }
}
