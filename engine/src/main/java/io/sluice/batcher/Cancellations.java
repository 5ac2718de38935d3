package io.sluice.batcher;

import static io.sluice.slots.SlotMap.NONE;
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

  /** The sequences of those that were still on the ring. */
  private final PriorityQueue<Long> onRing = new PriorityQueue<>();

  Cancellations(Backlog backlog, RetryQueue retries, RingReader ring, Context context) {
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
    // One that has been handed over is counted when its batch ends.
    if (slot != NONE
        && !backlog.isHandedOver(slot)
        && hasLeft(requireNonNull(backlog.table().recipient(slot)))) {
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
