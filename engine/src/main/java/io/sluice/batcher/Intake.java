package io.sluice.batcher;

import io.sluice.backlog.Backlog;
import io.sluice.ingress.RingReader;

/** Moves callers from the ring to the backlog, in runs that have one time of arrival. */
final class Intake {
  private final Backlog backlog;
  private final Cancellations cancellations;
  private final ItemTimeouts timeouts;

  /**
   * When the batcher began to sleep through arrivals, and the last that it would sleep through.
   * They were to join an older entry's batch, but a cancel or a busy key can make one the first of
   * its own, and its linger must not count from the wake-up then.
   */
  private long unwatchedSince;

  private long unwatchedThrough = -1;

  Intake(Backlog backlog, Cancellations cancellations, ItemTimeouts timeouts) {
    this.backlog = backlog;
    this.cancellations = cancellations;
    this.timeouts = timeouts;
  }

  void unwatched(long since, long through) {
    unwatchedSince = since;
    unwatchedThrough = through;
  }

  /** When the next caller on the ring counts as having come. No earlier step may have seen it. */
  long arrivalOfNext(RingReader ring, long now) {
    long stamp = ring.nextStamp();
    boolean sleptThrough = ring.taken() < unwatchedThrough && !timeouts.isOn();
    return stamp != 0 ? stamp : sleptThrough ? unwatchedSince : now;
  }

  /** Admits the callers up to a sequence, which the ring has and the backlog has room for. */
  void admit(RingReader ring, long last, long now) {
    while (ring.taken() < last) {
      long end = Math.min(last, cancellations.nextOnRing() - 1);
      if (end == ring.taken()) {
        cancellations.skipNextOnRing(now);
        continue;
      }
      long time = now;
      if (timeouts.isOn()) {
        // A time-out must never count from before its caller came.
        ItemTimeouts.Sighting sighting = timeouts.nextSighting();
        end = sighting == null ? end : Math.min(end, sighting.through);
        time = sighting == null ? timeouts.timeOfScan(now) : sighting.time;
      } else if (ring.taken() < unwatchedThrough) {
        end = Math.min(end, unwatchedThrough);
        time = unwatchedSince;
      }
      backlog.admit(ring, (int) (end - ring.taken()), time);
    }
    ring.release();
  }
}
