package io.sluice.dispatch;

import static io.sluice.slots.SlotMap.NONE;
import static java.util.Objects.requireNonNull;

import io.sluice.backlog.Backlog;
import io.sluice.gate.SizeLimit;
import io.sluice.setup.Context;
import io.sluice.setup.EngineSettings;
import io.sluice.setup.Failure;
import io.sluice.setup.Pushback;
import io.sluice.wait.Clock;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Decides which failed entries get another try, with whom, and when. */
final class RetryPolicy {
  /**
   * One bad entry costs two calls for each halving, so this finds at least four. It is also all
   * that an outage adds, where halving to the end would cost two calls for each entry.
   */
  private static final int ISOLATION_CALLS_PER_HALVING = 8;

  /** The search for the bad entries of one batch, over all its attempts. */
  static final class Isolation {
    private int callsLeft;
    private @Nullable UUID id;
    private int sizeOfId;

    /** Where the parts that have failed come together again for their next attempt. */
    private RetryQueue.@Nullable Group reunion;
  }

  private final Backlog backlog;
  private final RetryQueue retries;
  private final SizeLimit sizeLimit;
  private final Context context;
  private final SplittableRandom jitter;

  /** Whether a batch that was cut without retries may have two entries of one key. */
  private final boolean repeatsKeys;

  private EngineSettings.Retry retry;

  // The entries of a batch mostly share one failure, and retryOn is asked once for it.
  private @Nullable Object judged;
  private boolean verdict;

  RetryPolicy(
      Backlog backlog,
      RetryQueue retries,
      SizeLimit sizeLimit,
      Context context,
      EngineSettings settings) {
    this.backlog = backlog;
    this.retries = retries;
    this.sizeLimit = sizeLimit;
    this.context = context;
    this.jitter = new SplittableRandom(context.clock().origin());
    this.repeatsKeys = !context.code().dedupes() && context.code().keepsKeysApart(settings);
    this.retry = settings.retry();
  }

  void reconfigure(EngineSettings settings) {
    retry = settings.retry();
  }

  /** Moves the entries that get another try from a finished job to the retry queue. */
  void sortOut(DispatchedBatch batch, long now) {
    if (batch.pushedBack) {
      shrink(
          batch, find(batch, index -> context.errors().isTooLarge(batch.answers.get(index))), now);
    }
    if (!batch.mayRetry || !batch.answers.mayHaveFailed()) {
      return;
    }
    Failure thrown = batch.thrown;
    if (retry.isolate() && thrown != null && pushback(thrown) == null) {
      isolate(batch, thrown, now);
    }
    int[] again = find(batch, index -> wantsRetry(batch, index, batch.answers.get(index)));
    int[] together = Arrays.stream(again).filter(i -> batch.answers.get(i) == thrown).toArray();
    if (again.length == batch.slots.size() || together.length == again.length) {
      retryTogether(batch, again, now);
    } else {
      retryTogether(batch, together, now);
      for (int index : again) {
        if (batch.slots.entry(index) != NONE) {
          rejoin(batch, index, now);
        }
      }
    }
  }

  /** Has the entries that were refused as too large run again in smaller batches. */
  private void shrink(DispatchedBatch batch, int[] refused, long now) {
    if (refused.length == 0) {
      return;
    }
    RetryQueue.Group group = batch.group;
    SizeLimit.Halving earlier = halvingOf(batch);
    SizeLimit.Halving halving = earlier == null ? new SizeLimit.Halving() : earlier;
    sizeLimit.refused(batch.slots.size(), halving);
    if (batch.slots.size() == 1) {
      return;
    }
    // Back into the group that they came from, they stay ahead of its later entries. But a group
    // that stands for a whole batch would be tried whole again.
    RetryQueue.Group next =
        group != null && earlier != null && group.sizeOfId == 0
            ? group
            : retries.newGroup(batch.scheduled(), false, now);
    next.halving = halving;
    next.inOrder |= repeatsKeys && !batch.mayRetry;
    next.isolation = group == null ? null : group.isolation;
    move(batch, next.inOrder ? notOvertaken(batch, refused) : refused, next, 0);
  }

  private static SizeLimit.@Nullable Halving halvingOf(DispatchedBatch batch) {
    return batch.group == null ? null : batch.group.halving;
  }

  /** Leaves out each entry that would run again after a later one of its key has had its end. */
  private int[] notOvertaken(DispatchedBatch batch, int[] indexes) {
    BitSet again = new BitSet();
    for (int i = indexes.length - 1; i >= 0; i--) {
      int entry = batch.slots.entry(indexes[i]);
      int later = backlog.nextWithKey(entry);
      again.set(entry, later == NONE || !backlog.isRunning(later) || again.get(later));
    }
    return Arrays.stream(indexes).filter(index -> again.get(batch.slots.entry(index))).toArray();
  }

  private void isolate(DispatchedBatch batch, Failure thrown, long now) {
    int[] suspects = find(batch, index -> batch.answers.get(index) == thrown);
    Isolation isolation = batch.group == null ? null : batch.group.isolation;
    if (suspects.length < 2
        || (isolation != null && isolation.callsLeft < 2)
        || !ask(context.code().isolateOn(), thrown.error())) {
      return;
    }
    if (isolation == null) {
      isolation = new Isolation();
      int halvings = 32 - Integer.numberOfLeadingZeros(suspects.length - 1);
      isolation.callsLeft = ISOLATION_CALLS_PER_HALVING * halvings;
      isolation.id = batch.id;
      isolation.sizeOfId = batch.slots.size();
    }
    isolation.callsLeft -= 2;
    int half = (suspects.length + 1) / 2;
    for (int[] part :
        List.of(
            Arrays.copyOf(suspects, half), Arrays.copyOfRange(suspects, half, suspects.length))) {
      RetryQueue.Group group = retries.newGroup(batch.scheduled(), false, now);
      group.isolation = isolation;
      group.halving = halvingOf(batch);
      move(batch, part, group, 0);
    }
  }

  /** Whether an entry of this job with this answer gets another attempt. */
  boolean wantsRetry(DispatchedBatch batch, int index, @Nullable Object answer) {
    // A job that started without retries may have several entries of one key, and in order.
    if (!batch.mayRetry
        || batch.attempt(index) >= retry.attempts()
        || !(answer instanceof Failure f)) {
      return false;
    }
    if (judged != answer) {
      judged = answer;
      Pushback pushback = pushback(f);
      verdict = pushback == null ? isWorthRetrying(f) : !pushback.tooLarge();
    }
    return verdict;
  }

  /**
   * A predicate may have been written for the error or for its wrapper, and may throw at the other:
   * at a missing cause, or in a cast. So that is reported only if it throws at both.
   */
  private boolean isWorthRetrying(Failure failure) {
    Predicate<? super Throwable> retryOn = context.code().retryOn();
    if (failure.asThrown() == failure.error()) {
      return ask(retryOn, failure.error());
    }
    boolean answered = false;
    Throwable thrown = null;
    for (Throwable error : List.of(failure.error(), failure.asThrown())) {
      try {
        if (retryOn.test(error)) {
          return true;
        }
        answered = true;
      } catch (Throwable e) {
        thrown = e;
      }
    }
    if (!answered) {
      context.code().onError().accept(requireNonNull(thrown));
    }
    return false;
  }

  private boolean ask(Predicate<? super Throwable> predicate, Throwable error) {
    try {
      return predicate.test(error);
    } catch (Throwable e) {
      context.code().onError().accept(e);
      return false;
    }
  }

  /** Queues some of a job's entries as one batch, and ends those that have no callers left. */
  void retryTogether(DispatchedBatch batch, int[] indexes, long now) {
    judged = null;
    if (indexes.length == 0) {
      return;
    }
    long ceiling = longestBackoff(Arrays.stream(indexes).map(batch::attempt).max().orElseThrow());
    long dueAt = Clock.after(now, ceiling - jitter.nextLong(ceiling / 2 + 1));
    Isolation isolation = batch.group == null ? null : batch.group.isolation;
    RetryQueue.Group group = isolation == null ? null : isolation.reunion;
    if (group != null && !group.isEmpty()) {
      retries.postpone(group, Math.max(group.dueAt, dueAt));
      group.id = requireNonNull(isolation).id;
      group.sizeOfId = isolation.sizeOfId;
    } else {
      group = retries.newGroup(batch.scheduled(), false, dueAt);
      group.id = batch.id;
      group.halving = halvingOf(batch);
      group.sizeOfId = batch.slots.size();
      group.isolation = isolation;
    }
    if (isolation != null) {
      isolation.reunion = group;
    }
    move(batch, indexes, group, 1);
  }

  /** Its backoff is near the longest, so that entries which fail soon after can share its end. */
  private void rejoin(DispatchedBatch batch, int index, long now) {
    long ceiling = longestBackoff(batch.attempt(index));
    long latest = Clock.after(now, ceiling);
    RetryQueue.Group group =
        retries.rejoining(
            batch.scheduled(),
            latest - ceiling / 2,
            latest,
            latest - jitter.nextLong(ceiling / 8 + 1));
    move(batch, new int[] {index}, group, 1);
  }

  /**
   * The backoff, doubled for each attempt that came before. An entry waits for half to all of it.
   */
  private long longestBackoff(int failedAttempt) {
    long base = retry.backoffNanos();
    int doublings = Math.min(failedAttempt - 1, Long.numberOfLeadingZeros(base) - 1);
    return Math.min(base << doublings, retry.maxBackoffNanos());
  }

  private void move(
      DispatchedBatch batch, int[] indexes, RetryQueue.Group group, int attemptsUsed) {
    for (int index : indexes) {
      retries.add(group, batch.slots.remove(index), batch.attempt(index) + attemptsUsed);
    }
  }

  @Nullable Pushback pushback(@Nullable Object answer) {
    return answer instanceof Failure failure ? context.errors().pushback(failure.error()) : null;
  }

  /** The indexes of the entries, still in the job, that pass a test. */
  static int[] find(DispatchedBatch batch, IntPredicate test) {
    int[] indexes = new int[batch.slots.size()];
    int count = 0;
    for (int index = 0; index < indexes.length; index++) {
      if (batch.slots.entry(index) != NONE && test.test(index)) {
        indexes[count++] = index;
      }
    }
    return Arrays.copyOf(indexes, count);
  }
}
