package io.sluice;

import org.jspecify.annotations.Nullable;

/**
 * Receives a caller's outcome. One instance may serve any number of submissions.
 *
 * @param <T> the items
 * @param <R> their results
 */
@FunctionalInterface
@SuppressWarnings("exports") // JSpecify is not needed to compile against the module.
public interface Callback<T, R extends @Nullable Object> {

  /**
   * Called once for each accepted item, on a thread of the engine or the completion executor. What
   * it throws goes to {@link Sluice.Builder#onError}. A callback that blocks holds up other
   * callers; past the time-out of {@link Sluice#close(java.time.Duration)} it may be interrupted,
   * and the callbacks that are left may run on another thread.
   *
   * @param item the caller's own item, even if it was merged with others
   * @param result the entry's result; null if it failed
   * @param error why it failed; null if it did not
   */
  void onComplete(T item, @Nullable R result, @Nullable Throwable error);
}
