package io.sluice;

import java.lang.invoke.VarHandle;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** A future that an engine's own threads cannot block on, and neither on its derived stages. */
class GuardedFuture<V extends @Nullable Object> extends CompletableFuture<V> {
  /** Never changes; see {@link CallerFuture#prefetch}. */
  DefaultSluice<?, ?> owner;

  GuardedFuture(DefaultSluice<?, ?> owner) {
    this.owner = owner;
    // As for a final field, so that the future may be published by a race.
    VarHandle.storeStoreFence();
  }

  @Override
  public <U extends @Nullable Object> CompletableFuture<U> newIncompleteFuture() {
    return new GuardedFuture<U>(owner);
  }

  /** The JDK's minimal stage would lose the guard. Completing a copy does not complete this. */
  @Override
  public CompletionStage<V> minimalCompletionStage() {
    return copy();
  }

  @Override
  public V join() {
    refuseSelfDeadlock();
    return super.join();
  }

  @Override
  public V get() throws InterruptedException, ExecutionException {
    refuseSelfDeadlock();
    return super.get();
  }

  @Override
  public V get(long timeout, TimeUnit unit)
      throws InterruptedException, ExecutionException, TimeoutException {
    refuseSelfDeadlock();
    return super.get(timeout, unit);
  }

  private void refuseSelfDeadlock() {
    if (!isDone()) {
      owner.checkMayBlock();
    }
  }
}
