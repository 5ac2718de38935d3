package io.sluice.job;

import io.sluice.metrics.Count;
import io.sluice.metrics.Metrics;
import io.sluice.setup.Failure;
import io.sluice.setup.Recipients;
import org.jspecify.annotations.Nullable;

/**
 * One event on the completion ring. The thread that takes it owns it until it posts {@link
 * #delivered}, which hands the tallies to the batcher.
 */
public abstract class Delivery {
  /** The answer that stands for a null result, since null stands for no answer. */
  public static final Object NULL_RESULT = new Object();

  public final Message delivered = new Message(Message.Kind.DELIVERED, this);

  private int succeeded;
  private int failed;
  private int timedOut;
  private int cancelled;

  /**
   * Tells the callers.
   *
   * @param shielded whether to keep one callback's interrupt from the next; only on a thread that
   *     the engine made
   */
  public abstract void deliver(Recipients recipients, boolean shielded);

  /** How many callers it is for, at most. */
  public abstract int callers();

  /** Tells one caller an answer of any kind, and counts it. */
  protected final void tell(Recipients recipients, Object recipient, Object item, Object answer) {
    if (answer instanceof Failure failure) {
      if (!recipients.tell(recipient, item, null, failure.error())) {
        cancelled++;
      } else if (failure.timedOut()) {
        timedOut++;
      } else {
        failed++;
      }
    } else if (recipients.tell(recipient, item, result(answer), null)) {
      succeeded++;
    } else {
      cancelled++;
    }
  }

  final void countSucceeded(int callers) {
    succeeded += callers;
  }

  final void countCancelled() {
    cancelled++;
  }

  static @Nullable Object result(@Nullable Object answer) {
    return answer == NULL_RESULT ? null : answer;
  }

  /** Moves the tallies to the engine's. */
  public final void report(Metrics metrics) {
    metrics.add(Count.SUCCEEDED, succeeded);
    if ((failed | timedOut | cancelled) != 0) {
      metrics.add(Count.FAILED, failed);
      metrics.add(Count.TIMED_OUT, timedOut);
      metrics.add(Count.CANCELLED, cancelled);
    }
    succeeded = 0;
    failed = 0;
    timedOut = 0;
    cancelled = 0;
  }
}
