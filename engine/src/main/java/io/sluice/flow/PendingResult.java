package io.sluice.flow;

import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * An accepted item's node in the {@link ResultQueue}. Its fields are written under that queue's
 * monitor, and no longer change once {@link ResultQueue#poll} has returned it.
 */
final class PendingResult<R> {
  final Future<?> outcome;

  boolean completed;
  @Nullable R result;
  @Nullable Throwable error;

  @Nullable PendingResult<R> older;
  @Nullable PendingResult<R> newer;

  PendingResult(Future<?> outcome) {
    this.outcome = outcome;
  }
}
