package io.sluice.ingress;

import java.lang.invoke.VarHandle;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** A future that an engine's own threads cannot block on, and neither on its derived stages. */
public class GuardedFuture<V extends @Nullable Object> extends CompletableFuture<V> {
  /** A wait with a shorter time-out than this could overrun it by yielding first. */
  private static final long SHORTEST_TIMEOUT_TO_YIELD_MILLIS = 10;

  /** Never changes; see {@link CallerFuture#prefetch}. */
  FutureSupport support;

  public GuardedFuture(FutureSupport support) {
    this.support = support;
    // As for a final field, so that the future may be published by a race.
    VarHandle.storeStoreFence();
  }

  @Override
  public <U extends @Nullable Object> CompletableFuture<U> newIncompleteFuture() {
    return new GuardedFuture<U>(support);
  }

  /** The JDK's minimal stage would lose the guard. Completing a copy does not complete this. */
  @Override
  public CompletionStage<V> minimalCompletionStage() {
    return copy();
  }

  @Override
  public V join() {
    beforeBlocking(true);
    return super.join();
  }

  @Override
  public V get() throws InterruptedException, ExecutionException {
    beforeBlocking(!Thread.currentThread().isInterrupted());
    return super.get();
  }

  @Override
  public V get(long timeout, TimeUnit unit)
      throws InterruptedException, ExecutionException, TimeoutException {
    beforeBlocking(
        unit.toMillis(timeout) >= SHORTEST_TIMEOUT_TO_YIELD_MILLIS
            && !Thread.currentThread().isInterrupted());
    return super.get(timeout, unit);
  }

  private void beforeBlocking(boolean mayYield) {
    if (!isDone()) {
      support.beforeBlocking(this::isDone, mayYield);
    }
  }
}
