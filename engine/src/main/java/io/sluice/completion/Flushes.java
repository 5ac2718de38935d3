package io.sluice.completion;

import io.sluice.ingress.FutureSupport;
import io.sluice.ingress.GuardedFuture;
import io.sluice.setup.Context;
import io.sluice.wait.Signal;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The flushes that are not done. Each waits until every caller up to a sequence has its outcome.
 *
 * <p>Callers, the batcher and the completer share it under its monitor, and complete no future
 * while they hold that. The batcher reads the volatile fields, and enters only for a flush that is
 * due.
 */
public final class Flushes {
  /** Behind a stuck handler, the flushes beyond so many share one future, which only we can end. */
  private static final int MOST = 1024;

  private final FutureSupport futures;
  private final Context context;
  private final Runnable wakeBatcher;

  private final ArrayDeque<Flush> waiting = new ArrayDeque<>();

  /** Due, and on their way through the completer. */
  private final Set<Flush> due = new LinkedHashSet<>();

  /** Stands for all the flushes that found no room. It begins to wait when there is some. */
  private @Nullable Flush shared;

  private boolean ended;
  private volatile long requestedThrough = -1;
  private volatile long awaitedThrough = Signal.NO_SEQUENCE;

  /** Why some callers may never be told. */
  private volatile @Nullable Throwable loss;

  public Flushes(FutureSupport futures, Context context, Runnable wakeBatcher) {
    this.futures = futures;
    this.context = context;
    this.wakeBatcher = wakeBatcher;
  }

  public CompletableFuture<Void> request(long through) {
    Flush flush = enqueue(through);
    if (flush == null) {
      flush = new Flush();
      flush.finish();
    }
    wakeBatcher.run();
    return flush;
  }

  /** Returns null if the engine has ended. */
  private synchronized @Nullable Flush enqueue(long through) {
    if (ended) {
      return null;
    }
    requestedThrough = Math.max(requestedThrough, through);
    if (waiting.size() + due.size() >= MOST && !waiting.removeIf(Flush::isDone)) {
      shared = shared != null ? shared : new SharedFlush();
      return shared;
    }
    Flush flush = new Flush();
    await(flush);
    return flush;
  }

  private void await(Flush flush) {
    flush.through = requestedThrough;
    waiting.add(flush);
    awaitedThrough = waiting.element().through;
  }

  /** The highest sequence that any flush has asked for. */
  public long requestedThrough() {
    return requestedThrough;
  }

  /** The sequence that the oldest flush waits for; one that is never reached if there is none. */
  public long awaitedThrough() {
    return awaitedThrough;
  }

  /** Has the completer end the flushes that wait for nothing beyond a sequence, oldest first. */
  public synchronized void sendDue(long settledThrough, Outbox outbox) {
    while (!waiting.isEmpty() && waiting.element().through <= settledThrough) {
      Flush flush = waiting.remove();
      due.add(flush);
      outbox.add(() -> finish(flush));
    }
    awaitedThrough = waiting.isEmpty() ? Signal.NO_SEQUENCE : waiting.element().through;
  }

  /** The report of the delivery that runs this makes the batcher look at the shared flush. */
  private void finish(Flush flush) {
    synchronized (this) {
      due.remove(flush);
      if (shared != null) {
        await(shared);
        shared = null;
      }
    }
    flush.finish();
  }

  /** An internal error may have left a caller without an outcome, so flushes fail from now on. */
  public void lose(Throwable cause) {
    loss = cause;
  }

  /**
   * Ends every flush, at the engine's end.
   *
   * @param shielded whether to keep one continuation's interrupt from the next
   */
  public void end(boolean shielded) {
    List<Flush> left = new ArrayList<>();
    synchronized (this) {
      ended = true;
      left.addAll(due);
      left.addAll(waiting);
      if (shared != null) {
        left.add(shared);
      }
      due.clear();
      waiting.clear();
      shared = null;
    }
    for (Flush flush : left) {
      flush.finish();
      if (shielded) {
        Thread.interrupted();
      }
    }
  }

  /** No holder can end it for the others. One who asks for a time-out gets a copy that has it. */
  private final class SharedFlush extends Flush {
    @Override
    public boolean complete(Void value) {
      return false;
    }

    @Override
    public boolean completeExceptionally(Throwable error) {
      return false;
    }

    @Override
    public boolean cancel(boolean mayInterruptIfRunning) {
      return false;
    }

    @Override
    public CompletableFuture<Void> orTimeout(long timeout, TimeUnit unit) {
      return copy().orTimeout(timeout, unit);
    }

    @Override
    @SuppressWarnings("VoidUsed") // It is passed on as it came.
    public CompletableFuture<Void> completeOnTimeout(Void value, long timeout, TimeUnit unit) {
      return copy().completeOnTimeout(value, timeout, unit);
    }
  }

  private class Flush extends GuardedFuture<Void> {
    private long through;

    Flush() {
      super(futures);
    }

    @SuppressWarnings("NullAway") // A Void is null.
    void finish() {
      Throwable cause = loss;
      if (cause == null) {
        super.complete(null);
      } else {
        String message =
            "engine '%s' failed of an internal error, and may have left callers without an outcome";
        super.completeExceptionally(
            context.errors().abandoned(message.formatted(context.name()), true, cause));
      }
    }
  }
}
