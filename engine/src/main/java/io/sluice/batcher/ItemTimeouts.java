package io.sluice.batcher;

import static io.sluice.slots.SlotMap.NONE;

import io.sluice.backlog.Backlog;
import io.sluice.completion.Outbox;
import io.sluice.dispatch.RetryQueue;
import io.sluice.dispatch.ScheduledPartition;
import io.sluice.ingress.RingReader;
import io.sluice.metrics.Count;
import io.sluice.setup.Context;
import io.sluice.setup.EngineSettings;
import io.sluice.setup.Failure;
import io.sluice.wait.Clock;
import java.time.Duration;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * Fails the callers that pass {@code timeout.item}, in the table and on the ring. They time out in
 * the order of their sequences, so only the oldest is watched, and the others cost nothing.
 *
 * <p>For a short time-out each caller stamps its slot with the time. For a long one that would cost
 * more than the rest of the caller's way, so it counts from when the batcher first sees the caller:
 * never early, and at most {@link #RESOLUTION_NANOS} late.
 */
final class ItemTimeouts {
  /** Longer than a tick of the standby, which can therefore keep this deadline unasked. */
  private static final long RESOLUTION_NANOS = 22_000_000;

  /** Sightings this close together are kept as one, so that there are few. */
  private static final long SAME_SIGHTING_NANOS = 1_000_000;

  /** The callers up to a sequence were on the ring by this time. */
  static final class Sighting {
    private final long firstTime;
    long through;
    long time;

    private Sighting(long firstTime) {
      this.firstTime = firstTime;
    }
  }

  private final Backlog backlog;
  private final RetryQueue retries;
  private final Outbox outbox;
  private final RingReader ring;
  private final Context context;
  private final Runnable recallBatches;
  private final ArrayDeque<Sighting> sightings = new ArrayDeque<>();
  private long timeoutNanos = EngineSettings.OFF;

  /** Callers below this sequence came before the time-out was set, or need it no longer. */
  private long timedFrom;

  /** No caller in the table times out before this; {@code NEVER} also if it is not known. */
  private long tableDueAt = Clock.NEVER;

  // One error serves all who time out in one step.
  private @Nullable Failure seenTimeout;
  private @Nullable Failure unseenTimeout;

  /**
   * Starts with the time-out off.
   *
   * @param recallBatches takes back the callers of the batches that are still with their handlers
   */
  ItemTimeouts(
      Backlog backlog,
      RetryQueue retries,
      Outbox outbox,
      RingReader ring,
      Context context,
      Runnable recallBatches) {
    this.recallBatches = recallBatches;
    this.backlog = backlog;
    this.retries = retries;
    this.outbox = outbox;
    this.ring = ring;
    this.context = context;
  }

  void reconfigure(EngineSettings settings) {
    if (!isOn()) {
      timedFrom = ring.taken() + 1;
      sightings.clear();
    }
    timeoutNanos = settings.itemTimeoutNanos();
    tableDueAt = Clock.NEVER;
  }

  boolean isOn() {
    return timeoutNanos != EngineSettings.OFF;
  }

  /** When a caller that came at a time would time out. */
  long dueAt(long arrivedAt) {
    return Clock.after(arrivedAt, timeoutNanos);
  }

  /** A time by which every scanned slot had been claimed, given the step's reading of the clock. */
  long timeOfScan(long now) {
    // A step that has stamps to go by reads the clock before it scans.
    return ring.isStamped() ? context.clock().now() : now;
  }

  /** When the next caller on the ring was first seen; null if that is now. */
  @Nullable Sighting nextSighting() {
    while (!sightings.isEmpty() && sightings.element().through <= ring.taken()) {
      sightings.remove();
    }
    return sightings.peek();
  }

  private void sightRing(long now) {
    long through = ring.taken() + ring.available();
    Sighting last = sightings.peekLast();
    if (ring.available() == 0
        || ring.nextStamp() != 0
        || (last != null && last.through >= through)) {
      return;
    }
    long time = timeOfScan(now);
    if (last == null || time - last.firstTime >= SAME_SIGHTING_NANOS) {
      last = new Sighting(time);
      sightings.add(last);
    }
    last.through = through;
    last.time = time;
  }

  /** Call before callers come off the ring, so that none merges that is overdue. */
  void expireOnRing(long now) {
    if (!isOn()) {
      return;
    }
    while (now >= ringDueAt()) {
      backlog.skip(ring, timeout(false), 0);
    }
    ring.release();
  }

  /** Callers time out on the ring until a table's worth of them is on its way to be told. */
  private long ringDueAt() {
    if (ring.available() == 0 || outbox.callers() >= backlog.limit()) {
      return Clock.NEVER;
    }
    long stamp = ring.nextStamp();
    if (stamp != 0) {
      return dueAt(stamp);
    }
    Sighting sighting = nextSighting();
    return sighting == null ? Clock.NEVER : dueAt(sighting.time);
  }

  /** Fails those who are overdue, and returns a time before which nobody else will be. */
  long expire(long now) {
    if (!isOn()) {
      return Clock.NEVER;
    }
    if (tableDueAt == Clock.NEVER || now >= tableDueAt || backlog.isEmpty()) {
      tableDueAt = expireInTable(now - timeoutNanos);
    }
    sightRing(now);
    if (ring.available() > 0) {
      expireOnRing(now);
    }
    seenTimeout = null;
    unseenTimeout = null;
    return Math.min(tableDueAt, ringDueAt());
  }

  /** When the batcher has to look at the ring again if arrivals do not wake it. */
  long nextLook(long now) {
    if (!isOn() || ring.available() == ring.size()) {
      return Clock.NEVER;
    }
    return Clock.after(now, ring.isStamped() ? timeoutNanos : RESOLUTION_NANOS);
  }

  private long expireInTable(long cutoff) {
    boolean recalled = false;
    for (int slot = backlog.oldestFrom(timedFrom);
        slot != NONE;
        slot = backlog.oldestFrom(timedFrom)) {
      timedFrom = backlog.sequence(slot);
      if (backlog.arrivedAt(slot) > cutoff) {
        return dueAt(backlog.arrivedAt(slot));
      } else if (!backlog.isHandedOver(slot)) {
        expireFrom(slot, cutoff);
      } else if (recalled) {
        timedFrom++; // Its outcome is on its way.
      } else {
        recallBatches.run();
        recalled = true;
      }
    }
    timedFrom = ring.taken() + 1;
    return Clock.NEVER;
  }

  /** Fails a caller, and the overdue ones that follow it in its entry. */
  private void expireFrom(int first, long cutoff) {
    int entry = backlog.entryOf(first);
    int end = first;
    while (end != NONE && backlog.arrivedAt(end) <= cutoff) {
      end = backlog.nextCaller(end);
    }
    int firstLive = backlog.table().recipient(entry) != null ? entry : backlog.nextCaller(entry);
    // An entry that other callers keep alive will show the handler this item, or its equal.
    boolean livesOn = end != NONE || firstLive != first;
    long lastArrival = backlog.lastArrivalIn(entry);
    backlog.answer(first, end, timeout(livesOn || !backlog.isUnseen(entry)));
    if (!livesOn) {
      ScheduledPartition partition = (ScheduledPartition) backlog.partitions().of(entry);
      if (backlog.isUnseen(entry) && partition.passedOver(backlog.sequence(entry), lastArrival)) {
        context.metrics().add(Count.SHED, 1);
      }
      retries.discardUnlessRunning(entry);
    }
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
