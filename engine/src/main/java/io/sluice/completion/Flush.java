package io.sluice.completion;

import io.sluice.ingress.FutureSupport;
import io.sluice.ingress.GuardedFuture;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The future of a flush. It has no reference to {@link Flushes}, since it may outlive its engine.
 */
class Flush extends GuardedFuture<Void> {
  /** The last sequence that it waits for. Guarded by the monitor of {@link Flushes}. */
  long through;

  Flush(FutureSupport futures) {
    super(futures);
  }

  /** The engine's way to end it. */
  @SuppressWarnings("NullAway") // A Void is null.
  final void finish(@Nullable Throwable error) {
    if (error == null) {
      super.complete(null);
    } else {
      super.completeExceptionally(error);
    }
  }

  /** No holder can end it for the others. One who asks for a time-out gets a copy that has it. */
  static final class Shared extends Flush {
    Shared(FutureSupport futures) {
      super(futures);
    }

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
}
