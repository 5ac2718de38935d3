package io.sluice.flow;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * Holds a {@link PendingResult} for each accepted item until its outcome can go to the subscriber.
 *
 * <p>Any thread may call. The monitor guards the fields here and in every {@link PendingResult},
 * and no user code runs under it.
 */
final class ResultQueue<R> {
  private final boolean ordered;

  /** Completed, and if {@code ordered} then so are all earlier items. In the order of delivery. */
  private final ArrayDeque<PendingResult<R>> ready = new ArrayDeque<>();

  // The results not yet ready, linked in source order so that any can be removed in constant time.
  private @Nullable PendingResult<R> oldest;
  private @Nullable PendingResult<R> newest;

  private boolean closed;

  ResultQueue(boolean ordered) {
    this.ordered = ordered;
  }

  /** Appends an item that the engine has accepted. Not to be called after {@link #close}. */
  synchronized PendingResult<R> add(Future<?> outcome) {
    var pending = new PendingResult<R>(outcome);
    pending.older = newest;
    if (newest == null) {
      oldest = pending;
    } else {
      newest.newer = pending;
    }
    newest = pending;
    return pending;
  }

  synchronized void complete(
      PendingResult<R> pending, @Nullable R result, @Nullable Throwable error) {
    if (closed) {
      return;
    }
    pending.completed = true;
    pending.result = result;
    pending.error = error;
    if (!ordered) {
      makeReady(pending);
      return;
    }
    while (oldest != null && oldest.completed) {
      makeReady(oldest);
    }
  }

  /** Removes the next ready result, if any. An error or a null result is taken without demand. */
  synchronized @Nullable PendingResult<R> poll(boolean hasDemand) {
    PendingResult<R> next = ready.peek();
    return next != null && (hasDemand || next.result == null) ? ready.poll() : null;
  }

  synchronized boolean isEmpty() {
    return oldest == null && ready.isEmpty();
  }

  /**
   * Empties the queue and returns the outcomes to cancel. They are listed newest first, so that the
   * items which still run have no withdrawn item between them.
   */
  synchronized List<Future<?>> close() {
    closed = true;
    var outcomes = new ArrayList<Future<?>>();
    while (newest != null) {
      outcomes.add(newest.outcome);
      unlink(newest);
    }
    ready.clear();
    return outcomes;
  }

  private void makeReady(PendingResult<R> pending) {
    unlink(pending);
    ready.add(pending);
  }

  private void unlink(PendingResult<R> pending) {
    if (pending.older == null) {
      oldest = pending.newer;
    } else {
      pending.older.newer = pending.newer;
    }
    if (pending.newer == null) {
      newest = pending.older;
    } else {
      pending.newer.older = pending.older;
    }
    pending.older = null;
    pending.newer = null;
  }
}
