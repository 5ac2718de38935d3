package io.sluice.completion;

import io.sluice.ingress.FutureSupport;
import io.sluice.setup.Context;
import io.sluice.wait.Signal;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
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
      flush = new Flush(futures);
      flush.finish(error());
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
      shared = shared != null ? shared : new Flush.Shared(futures);
      return shared;
    }
    Flush flush = new Flush(futures);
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
    flush.finish(error());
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
      flush.finish(error());
      if (shielded) {
        Thread.interrupted();
      }
    }
  }

  /** The error of a flush that ends now, if it has one. */
  private @Nullable Throwable error() {
    Throwable cause = loss;
    if (cause == null) {
      return null;
    }
    String message =
        "engine '%s' failed of an internal error, and may have left callers without an outcome";
    return context.errors().abandoned(message.formatted(context.name()), true, cause);
  }
}
