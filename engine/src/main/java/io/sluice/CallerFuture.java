package io.sluice;

import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/** One caller's future. If anyone but the engine completes it, that caller has left. */
final class CallerFuture<V extends @Nullable Object> extends GuardedFuture<V> {

  CallerFuture(DefaultSluice<?, ?> owner) {
    super(owner);
  }

  /** Moves this future to the current core's cache, ready for writing, by a store of no effect. */
  void prefetch() {
    DefaultSluice<?, ?> same = owner;
    // Or the compiler would see through it. On x86 this fence is no instruction.
    VarHandle.acquireFence();
    owner = same;
  }

  /** Gives the engine's outcome; false if the caller had left. */
  @SuppressWarnings({"unchecked", "NullAway"}) // The result came from a Batch<?, V>.
  boolean settle(@Nullable Object result, @Nullable Throwable error) {
    return error == null ? super.complete((V) result) : super.completeExceptionally(error);
  }

  @Override
  public boolean cancel(boolean mayInterruptIfRunning) {
    return left(super.cancel(mayInterruptIfRunning));
  }

  @Override
  public boolean complete(V value) {
    return left(super.complete(value));
  }

  @Override
  public boolean completeExceptionally(Throwable error) {
    return left(super.completeExceptionally(error));
  }

  private boolean left(boolean completed) {
    if (completed) {
      owner.callerLeft();
    }
    return completed;
  }
}
