package io.sluice.ingress;

import static java.util.Objects.requireNonNull;

import java.lang.invoke.VarHandle;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One caller's future. If anyone but the engine completes it, that caller has left. */
public class CallerFuture<V extends @Nullable Object> extends GuardedFuture<V> {
  /** Written before anyone else can complete this. The batcher checks what it is told. */
  private long sequence;

  public CallerFuture(FutureSupport support) {
    super(support);
  }

  public void accepted(long ringSequence) {
    sequence = ringSequence;
  }

  /** Moves this future to the current core's cache, ready for writing, by a store of no effect. */
  public void prefetch() {
    FutureSupport same = support;
    // Or the compiler would see through it. On x86 this fence is no instruction.
    VarHandle.acquireFence();
    support = same;
  }

  /** Gives the engine's outcome; false if the caller had left. */
  @SuppressWarnings({"unchecked", "NullAway"}) // The result came from a Batch<?, V>.
  public boolean settle(@Nullable Object result, @Nullable Throwable error) {
    if (error == null) {
      return super.complete((V) result);
    }
    // Bare, a handler's CancellationException would say that this caller had cancelled.
    return super.completeExceptionally(
        error instanceof CancellationException ? new CompletionException(error) : error);
  }

  @Override
  public boolean cancel(boolean mayInterruptIfRunning) {
    if (isDone()) {
      // A future that was cancelled before says true again.
      return isCancelled();
    }
    leaveAheadOfStages();
    return left(super.cancel(mayInterruptIfRunning));
  }

  @Override
  public boolean complete(V value) {
    leaveAheadOfStages();
    return left(super.complete(value));
  }

  @Override
  public boolean completeExceptionally(Throwable error) {
    leaveAheadOfStages();
    return left(super.completeExceptionally(error));
  }

  /** The form without an executor calls this one. */
  @Override
  public CompletableFuture<V> completeAsync(Supplier<? extends V> supplier, Executor executor) {
    requireNonNull(supplier);
    requireNonNull(executor);
    return super.completeAsync(
        () -> {
          try {
            return supplier.get();
          } finally {
            leaveAheadOfStages();
          }
        },
        task ->
            executor.execute(
                () -> {
                  boolean waited = !isDone();
                  task.run();
                  left(waited);
                }));
  }

  @Override
  public void obtrudeValue(V value) {
    boolean waited = !isDone();
    leaveAheadOfStages();
    super.obtrudeValue(value);
    left(waited);
  }

  @Override
  public void obtrudeException(Throwable error) {
    boolean waited = !isDone();
    leaveAheadOfStages();
    super.obtrudeException(error);
    left(waited);
  }

  /**
   * Completing a future runs its stages, newest first, and a fallback among them can take long. So
   * one more stage tells the batcher before them. A thread in {@code join} may run that stage and
   * be slow about it, so {@link #left} is still needed; the batcher ignores the second notice.
   */
  private void leaveAheadOfStages() {
    if (!isDone() && getNumberOfDependents() > 0) {
      var unused = handle((result, error) -> left(true));
    }
  }

  private boolean left(boolean completed) {
    if (completed) {
      support.left(sequence);
    }
    return completed;
  }
}
