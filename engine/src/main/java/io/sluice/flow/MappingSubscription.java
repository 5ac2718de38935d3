package io.sluice.flow;

import static java.util.Objects.requireNonNull;

import java.lang.System.Logger.Level;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One subscriber's stream: it subscribes to the source, and is that subscriber's subscription. Rule
 * numbers are those of Reactive Streams 1.0.4.
 *
 * <p>Submitting items, signalling the subscriber and requesting from the source are each serialized
 * separately. If they shared a lock, a synchronous source that pauses inside {@code request} would
 * hold back the items it has already given, and their results.
 */
public final class MappingSubscription<T, R> implements Flow.Subscriber<T>, Flow.Subscription {
  private final LongSupplier windowSize;
  private final ResultQueue<R> results;
  private final SubmissionQueue<T, R> submissions;
  private final SerialTask signals = new SerialTask(this::signal);

  /** All that the subscriber has ever asked for, capped at {@code Long.MAX_VALUE}. */
  private final AtomicLong demand = new AtomicLong();

  /** Null once the stream is over (rule 3.13). */
  private volatile Flow.@Nullable Subscriber<? super R> subscriber;

  /** Null until the source has called {@link #onSubscribe}. */
  private volatile @Nullable ReadAhead readAhead;

  private volatile @Nullable Throwable badRequest;

  // Used only inside signal(), which runs on one thread at a time.
  private boolean subscribed;
  private long emitted;

  /** {@code windowSize} bounds the items between source and subscriber; it is read per result. */
  public MappingSubscription(
      Flow.Subscriber<? super R> subscriber,
      Submitter<T, R> submitter,
      LongSupplier windowSize,
      boolean ordered) {
    this.subscriber = requireNonNull(subscriber, "subscriber");
    this.windowSize = windowSize;
    this.results = new ResultQueue<>(ordered);
    this.submissions = new SubmissionQueue<>(submitter, results, this::advance);
  }

  @Override
  public void onSubscribe(Flow.Subscription source) {
    requireNonNull(source, "subscription");
    if (readAhead != null) {
      source.cancel(); // A second subscription must be cancelled (rule 2.5).
      return;
    }
    readAhead = new ReadAhead(source, windowSize, this::sourceMisbehaved);
    advance();
  }

  @Override
  public void onNext(T item) {
    requireNonNull(item, "item");
    if (readAhead().countReceived()) {
      submissions.offer(item);
    } else {
      sourceMisbehaved(
          new IllegalStateException("the source sent more than was requested (rule 1.1)"));
    }
  }

  @Override
  public void onError(Throwable error) {
    sourceEnded(requireNonNull(error, "error"));
  }

  @Override
  public void onComplete() {
    sourceEnded(null);
  }

  @Override
  public void request(long count) {
    if (count > 0) {
      demand.accumulateAndGet(count, (sum, more) -> sum + more < 0 ? Long.MAX_VALUE : sum + more);
    } else {
      badRequest =
          new IllegalArgumentException("non-positive subscription request (rule 3.9): " + count);
    }
    advance();
  }

  @Override
  public void cancel() {
    subscriber = null;
    submissions.abort();
    for (Future<?> outcome : results.close()) {
      outcome.cancel(false);
    }
    readAhead().cancel();
  }

  private void sourceEnded(@Nullable Throwable error) {
    readAhead().sourceEnded();
    submissions.end(error);
    advance();
  }

  private void sourceMisbehaved(Throwable error) {
    submissions.end(error);
    readAhead().cancel();
    advance();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // signal() logs its own failures.
  private void advance() {
    if (subscriber == null) {
      return;
    }
    if (RetryTimer.isCurrentThread()) {
      CompletableFuture.runAsync(this::advance);
    } else if (signals.run() && demand.get() > 0) {
      readAhead().requestMore();
    }
  }

  private void signal() {
    try {
      Flow.Subscriber<? super R> target;
      do {
        target = subscriber;
      } while (target != null && signalOnce(target));
    } catch (Throwable e) {
      // Logged (rule 2.13), because a rethrown error would end in a future that nobody reads.
      System.getLogger("io.sluice").log(Level.ERROR, "Cancelling a stream whose code threw", e);
      cancel();
    }
  }

  /** Returns whether there may be more to signal. */
  private boolean signalOnce(Flow.Subscriber<? super R> target) {
    if (!subscribed) {
      subscribed = true;
      target.onSubscribe(this);
      return true;
    }
    if (badRequest != null) {
      finish(target, badRequest);
      return false;
    }
    if (submissions.isRefused()) {
      readAhead().cancel();
    }
    PendingResult<R> pending = results.poll(emitted < demand.get());
    if (pending == null) {
      // cancel() also empties both queues, but clears subscriber first: it is not a normal end.
      if (submissions.isFinished() && results.isEmpty() && subscriber != null) {
        finish(target, submissions.endError());
      }
      return false;
    }
    if (pending.error != null) {
      finish(target, pending.error);
      return false;
    }
    if (pending.result != null) {
      emitted++;
      target.onNext(pending.result);
    }
    readAhead().countConsumed();
    return true;
  }

  private void finish(Flow.Subscriber<? super R> target, @Nullable Throwable error) {
    cancel();
    if (error == null) {
      target.onComplete();
    } else {
      target.onError(error);
    }
  }

  private ReadAhead readAhead() {
    return requireNonNull(readAhead, "the source has not called onSubscribe (rule 1.9)");
  }
}
