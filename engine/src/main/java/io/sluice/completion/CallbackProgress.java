package io.sluice.completion;

import io.sluice.job.Delivery;
import io.sluice.setup.Recipients;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Lets a forced close tell slow callbacks from a stuck one. Counting each callback would cost every
 * item something, so it starts with {@link #watch}; of an earlier delivery only the end is seen.
 */
public final class CallbackProgress {
  private final Recipients recipients;
  private final Recipients counted = new Counted();
  private final AtomicLong callbacksReturned = new AtomicLong();
  private final AtomicInteger watchedDeliveries = new AtomicInteger();
  private final AtomicInteger unwatchedTasks = new AtomicInteger();

  /** Has one writer, and orders nothing: it is read only after a long silence. */
  private final AtomicBoolean unwatchedStep = new AtomicBoolean();

  private volatile boolean watched;

  CallbackProgress(Recipients recipients) {
    this.recipients = recipients;
  }

  /**
   * Makes a delivery.
   *
   * @param inStep whether this is the thread that steps the completer
   */
  void deliver(Delivery delivery, boolean shielded, boolean inStep) {
    if (watched) {
      deliverAmong(watchedDeliveries, delivery, counted, shielded);
    } else if (!inStep) {
      deliverAmong(unwatchedTasks, delivery, recipients, shielded);
    } else {
      unwatchedStep.setOpaque(true);
      try {
        delivery.deliver(recipients, shielded);
      } finally {
        unwatchedStep.setOpaque(false);
      }
    }
  }

  private static void deliverAmong(
      AtomicInteger underWay, Delivery delivery, Recipients through, boolean shielded) {
    underWay.incrementAndGet();
    try {
      delivery.deliver(through, shielded);
    } finally {
      underWay.decrementAndGet();
    }
  }

  /** Counts the callbacks of the deliveries that begin from now on. */
  public void watch() {
    watched = true;
  }

  /** A figure that grows with each watched callback that returns. */
  public long callbacksReturned() {
    return callbacksReturned.get();
  }

  public boolean inWatchedDelivery() {
    return watchedDeliveries.get() > 0;
  }

  public boolean inUnwatchedDelivery() {
    return unwatchedStep.getOpaque() || unwatchedTasks.get() > 0;
  }

  private final class Counted implements Recipients {
    @Override
    public boolean tell(
        Object recipient, Object item, @Nullable Object result, @Nullable Throwable error) {
      boolean told = recipients.tell(recipient, item, result, error);
      callbacksReturned.incrementAndGet();
      return told;
    }

    @Override
    public boolean isGone(Object recipient) {
      return recipients.isGone(recipient);
    }

    @Override
    public Object nobody() {
      return recipients.nobody();
    }
  }
}
