package io.sluice.dispatch;

import static io.sluice.backlog.CallerTable.NONE;

import io.sluice.setup.Context;
import io.sluice.setup.EngineSettings;
import io.sluice.setup.Failure;
import io.sluice.wait.Clock;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Decides which failed entries get another try, with whom, and when. */
final class RetryPolicy {
  /**
   * One bad entry costs two calls for each halving, so this finds at least four. It is also all
   * that an outage adds, where halving to the end would cost two calls for each entry.
   */
  private static final int ISOLATION_CALLS_PER_HALVING = 8;

  private final RetryQueue retries;
  private final Context context;
  private final SplittableRandom jitter;
  private EngineSettings.Retry retry;

  // The entries of a batch mostly share one failure, and retryOn is asked once for it.
  private @Nullable Object judged;
  private boolean verdict;

  RetryPolicy(RetryQueue retries, Context context, EngineSettings settings) {
    this.retries = retries;
    this.context = context;
    this.jitter = new SplittableRandom(context.clock().origin());
    this.retry = settings.retry();
  }

  void reconfigure(EngineSettings settings) {
    retry = settings.retry();
  }

  /** Moves the entries that get another try from a finished job to the retry queue. */
  void sortOut(DispatchedBatch batch, long now) {
    if (!batch.mayRetry || !batch.answers.mayHaveFailed()) {
      return;
    }
    if (retry.isolate() && batch.thrown != null) {
      isolate(batch, batch.thrown, now);
    }
    int[] again = find(batch, answer -> wantsRetry(batch, answer));
    retryLater(batch, extract(batch, again), now);
  }

  private void isolate(DispatchedBatch batch, Object thrown, long now) {
    int[] suspects = find(batch, answer -> answer == thrown);
    if (suspects.length < 2) {
      return;
    }
    if (batch.budget == null) {
      int halvings = 32 - Integer.numberOfLeadingZeros(suspects.length - 1);
      batch.budget = new RetryQueue.Budget(ISOLATION_CALLS_PER_HALVING * halvings);
    }
    if (batch.budget.calls >= 2) {
      batch.budget.calls -= 2;
      int[] entries = extract(batch, suspects);
      int half = (entries.length + 1) / 2;
      retries.add(Arrays.copyOfRange(entries, 0, half), batch.attempt, batch.budget, now);
      retries.add(
          Arrays.copyOfRange(entries, half, entries.length), batch.attempt, batch.budget, now);
    }
  }

  /** Whether an entry of this job with this answer gets another try. */
  boolean wantsRetry(DispatchedBatch batch, @Nullable Object answer) {
    // A job that started without retries may have several entries of one key, and in order.
    if (!batch.mayRetry || batch.attempt >= retry.attempts() || !(answer instanceof Failure f)) {
      return false;
    }
    if (judged != answer) {
      judged = answer;
      try {
        verdict = context.code().retryOn().test(f.error());
      } catch (Throwable e) {
        verdict = false;
        context.code().onError().accept(e);
      }
    }
    return verdict;
  }

  /** Queues a job's entries for their next attempt, and ends those that have no callers left. */
  void retryLater(DispatchedBatch batch, int[] entries, long now) {
    judged = null;
    if (entries.length > 0) {
      long dueAt = Clock.after(now, backoffNanos(batch.attempt));
      retries.add(entries, batch.attempt + 1, batch.budget, dueAt);
    }
  }

  /** From half to all of the backoff, doubled for each attempt that came before. */
  private long backoffNanos(int failedAttempt) {
    long base = retry.backoffNanos();
    int doublings = Math.min(failedAttempt - 1, Long.numberOfLeadingZeros(base) - 1);
    long ceiling = Math.min(base << doublings, retry.maxBackoffNanos());
    return ceiling - jitter.nextLong(ceiling / 2 + 1);
  }

  /** The indexes of the entries, still in the job, whose answers match. */
  private static int[] find(DispatchedBatch batch, Predicate<@Nullable Object> test) {
    int[] indexes = new int[batch.slots.size()];
    int count = 0;
    for (int index = 0; index < indexes.length; index++) {
      if (batch.slots.entry(index) != NONE && test.test(batch.answers.get(index))) {
        indexes[count++] = index;
      }
    }
    return Arrays.copyOf(indexes, count);
  }

  private static int[] extract(DispatchedBatch batch, int[] indexes) {
    return Arrays.stream(indexes).map(batch.slots::remove).toArray();
  }
}
