package io.sluice.batcher;

import static io.sluice.job.Job.NONE;

import io.sluice.ingress.RingReader;
import io.sluice.job.Failure;
import io.sluice.metrics.Count;
import io.sluice.setup.Context;
import io.sluice.setup.Tuning;
import io.sluice.wait.Clock;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Takes out the callers that leave before their entry ends: by cancel or {@code timeout.item}. */
final class Withdrawals {
  private final Backlog backlog;
  private final CallerTable table;
  private final AgeList ages;
  private final RingReader ring;
  private final Context context;
  private long timeoutNanos = Tuning.OFF;

  // Items with no time of their own, from around a reconfigure, count from when they were seen.
  private long untimedThrough = -1;
  private long untimedSeenAt;

  /** Callers up to this sequence may have left while they were on the ring. */
  private long suspectThrough = -1;

  // One error serves all who time out in one round.
  private @Nullable Failure seenTimeout;
  private @Nullable Failure unseenTimeout;

  Withdrawals(Backlog backlog, RingReader ring, Context context) {
    this.backlog = backlog;
    this.table = backlog.table;
    this.ages = backlog.ages;
    this.ring = ring;
    this.context = context;
  }

  void retune(Tuning tuning) {
    timeoutNanos = tuning.itemTimeoutNanos();
  }

  /** Whether callers that come off the ring from this sequence on need {@link #screen}. */
  boolean screens(long sequence) {
    return ages.isOn() || sequence <= suspectThrough;
  }

  /** Settles a caller that has just come off the ring if it has left; true if it had. */
  boolean screen(int slot, long now) {
    if (table.arrivals.sequence(slot) <= suspectThrough && hasLeft(slot)) {
      countCancelled(slot);
      return true;
    }
    if (now >= Clock.after(table.arrivals.time(slot), timeoutNanos)) {
      backlog.answer(slot, timeout(false));
      return true;
    }
    return false;
  }

  /** Looks for cancelled callers among all that wait. */
  void sweep() {
    ring.clearSomeoneLeft();
    suspectThrough = ring.claimed();
    for (int slot = table.slots.nextInUse(NONE); slot != NONE; slot = table.slots.nextInUse(slot)) {
      if (table.state[slot] != CallerTable.NO_ENTRY && table.state[slot] != CallerTable.RUNNING) {
        dropCancelled(slot);
        if (table.callerCount[slot] == 0) {
          backlog.discard(slot);
        }
      }
    }
  }

  void dropCancelled(int entry) {
    for (int slot = entry, previous = NONE; slot != NONE; slot = table.nextCaller[previous]) {
      if (hasLeft(slot)) {
        countCancelled(slot);
        previous = detach(entry, previous, slot);
      } else {
        previous = slot;
      }
    }
  }

  /** Gives all of an entry's callers one answer, and leaves it empty. */
  void answerAll(int entry, Object answer) {
    for (int slot = entry, previous = NONE; slot != NONE; slot = table.nextCaller[previous]) {
      backlog.answer(slot, answer);
      previous = table.recipient(slot) == null ? slot : detach(entry, previous, slot);
    }
  }

  /** When the next caller times out. */
  long nextExpiry() {
    if (!ages.isOn()) {
      return Clock.NEVER;
    }
    int oldest = ages.oldest();
    long inTable =
        oldest == NONE ? Clock.NEVER : Clock.after(table.arrivals.time(oldest), timeoutNanos);
    return Math.min(inTable, nextExpiryOnRing());
  }

  /** Items time out on the ring too, while the table is full and the outbox is not. */
  private long nextExpiryOnRing() {
    if (ring.available() == 0 || backlog.outbox.callers() >= table.limit) {
      return Clock.NEVER;
    }
    long stamp = ring.nextStamp();
    if (stamp == 0 && ring.taken() >= untimedThrough) {
      untimedThrough = ring.taken() + ring.available();
      untimedSeenAt = context.clock().now();
    }
    return Clock.after(stamp == 0 ? untimedSeenAt : stamp, timeoutNanos);
  }

  void expire(long now) {
    if (!ages.isOn()) {
      return;
    }
    long cutoff = now - timeoutNanos;
    for (int slot = ages.oldest();
        slot != NONE && table.arrivals.time(slot) <= cutoff;
        slot = ages.oldest()) {
      expireCallersOf(ages.entryOf(slot), cutoff);
    }
    while (now >= nextExpiryOnRing()) {
      backlog.answerNextOnRing(ring, timeout(false));
    }
    seenTimeout = null;
    unseenTimeout = null;
  }

  private void expireCallersOf(int entry, long cutoff) {
    int expired = 0;
    for (int slot = entry; slot != NONE; slot = table.nextCaller[slot]) {
      if (ages.entryOf(slot) != NONE) {
        if (table.arrivals.time(slot) > cutoff) {
          break;
        }
        expired++;
      }
    }
    // An entry that other callers keep alive will show the handler this item, or its equal.
    Failure failure = timeout(!table.isFresh(entry) || expired < table.callerCount[entry]);
    for (int slot = entry, previous = NONE; expired > 0; slot = table.nextCaller[previous]) {
      if (ages.entryOf(slot) == NONE) {
        previous = slot;
      } else {
        backlog.answer(slot, failure);
        previous = detach(entry, previous, slot);
        expired--;
      }
    }
    if (table.callerCount[entry] == 0 && table.state[entry] != CallerTable.RUNNING) {
      backlog.discard(entry);
    }
  }

  private int detach(int entry, int previous, int slot) {
    ages.remove(slot);
    return table.detach(entry, previous, slot);
  }

  private boolean hasLeft(int slot) {
    Object recipient = table.recipient(slot);
    return recipient != null && context.recipients().isGone(recipient);
  }

  private void countCancelled(int slot) {
    context.metrics().add(Count.CANCELLED, 1);
    backlog.flushes.settle(table.arrivals.sequence(slot));
  }

  private Failure timeout(boolean seen) {
    Failure failure = seen ? seenTimeout : unseenTimeout;
    if (failure == null) {
      String message =
          "no outcome from engine '%s' within its timeout.item of %s"
              .formatted(context.name(), Duration.ofNanos(timeoutNanos));
      failure = new Failure(context.errors().timedOut(message, seen), true);
      if (seen) {
        seenTimeout = failure;
      } else {
        unseenTimeout = failure;
      }
    }
    return failure;
  }
}
