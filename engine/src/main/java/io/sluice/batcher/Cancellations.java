package io.sluice.batcher;

import static io.sluice.backlog.CallerTable.NONE;
import static java.util.Objects.requireNonNull;

import io.sluice.backlog.Backlog;
import io.sluice.dispatch.RetryQueue;
import io.sluice.ingress.RingReader;
import io.sluice.metrics.Count;
import io.sluice.setup.Context;
import io.sluice.wait.Signal;
import java.util.PriorityQueue;

/** Takes out the callers that have cancelled their futures, or completed them themselves. */
final class Cancellations {
  private final Backlog backlog;
  private final RetryQueue retries;
  private final RingReader ring;
  private final Context context;
  private final Runnable recallBatches;

  /** The sequences of those that were still on the ring. */
  private final PriorityQueue<Long> onRing = new PriorityQueue<>();

  /**
   * Makes a batcher's.
   *
   * @param recallBatches takes back the batches that are still with their handlers, and takes out
   *     their callers that have left
   */
  Cancellations(
      Backlog backlog,
      RetryQueue retries,
      RingReader ring,
      Context context,
      Runnable recallBatches) {
    this.recallBatches = recallBatches;
    this.backlog = backlog;
    this.retries = retries;
    this.ring = ring;
    this.context = context;
  }

  void left(long sequence) {
    if (sequence > ring.taken()) {
      onRing.add(sequence);
      return;
    }
    int slot = backlog.find(sequence);
    if (slot != NONE && backlog.isHandedOver(slot)) {
      // If it is too late for that, the completer counts the caller.
      recallBatches.run();
    } else if (slot != NONE && hasLeft(requireNonNull(backlog.table().recipient(slot)))) {
      int emptied = backlog.withdraw(slot);
      if (emptied != NONE) {
        retries.discardUnlessRunning(emptied);
      }
    }
  }

  /** The lowest sequence on the ring whose caller is said to have left. */
  long nextOnRing() {
    while (!onRing.isEmpty() && onRing.element() <= ring.taken()) {
      onRing.remove();
    }
    return onRing.isEmpty() ? Signal.NO_SEQUENCE : onRing.element();
  }

  /** Passes over that caller, who must be the next on the ring. */
  void skipNextOnRing(long now) {
    onRing.remove();
    if (hasLeft(ring.nextRecipient())) {
      backlog.skip(ring, null, ring.nextStamp() != 0 ? ring.nextStamp() : now);
    }
  }

  /** Checks that a caller has left, and counts it if so. */
  private boolean hasLeft(Object recipient) {
    boolean gone = context.recipients().isGone(recipient);
    if (gone) {
      context.metrics().add(Count.CANCELLED, 1);
    }
    return gone;
  }
}
