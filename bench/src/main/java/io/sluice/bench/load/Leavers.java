package io.sluice.bench.load;

import static java.util.concurrent.TimeUnit.MICROSECONDS;

import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * Makes one caller in a hundred give up, by {@code cancel} or by {@code orTimeout}. Used by one
 * producer's thread. The contender's futures must be {@link CompletableFuture}s.
 */
final class Leavers {
  private static final int ONE_IN = 100;

  /** Far less than the wait that is left to a caller in a full table, so that it fires. */
  private static final long TIMEOUT_MICROS = 100;

  private final boolean cancels;
  private final Ledger ledger;
  private int nextIndex = ONE_IN - 1;

  Leavers(boolean cancels, Ledger ledger) {
    this.cancels = cancels;
    this.ledger = ledger;
  }

  /**
   * Makes the next leavers among these callers give up. Each one's future is replaced by a future
   * that passes the producer's usual check if the caller left as planned, or was answered first.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // orTimeout returns the same future.
  void pickFrom(Object[] items, Future<?>[] futures) {
    for (; nextIndex < futures.length; nextIndex += ONE_IN) {
      Object item = items[nextIndex];
      CompletableFuture<?> future = (CompletableFuture<?>) futures[nextIndex];
      if (cancels) {
        future.cancel(false);
      } else {
        future.orTimeout(TIMEOUT_MICROS, MICROSECONDS);
      }
      futures[nextIndex] = future.handle((result, error) -> outcome(item, result, error));
    }
    nextIndex -= futures.length;
  }

  private Object outcome(Object item, @Nullable Object result, @Nullable Throwable error) {
    if (error == null) {
      ledger.check(item, result, null);
    } else if (cancels
        ? error instanceof CancellationException
        : error instanceof TimeoutException) {
      ledger.recordLeaver();
    } else {
      throw new CompletionException(error);
    }
    return item;
  }
}
