package io.sluice.batcher;

import io.sluice.gate.Gate;
import io.sluice.ingress.RingReader;
import io.sluice.metrics.Trigger;
import io.sluice.setup.Tuning;
import io.sluice.wait.Clock;
import org.jspecify.annotations.Nullable;

/** Says whether the ready entries are due as a batch, when they will be, and what could tip it. */
final class Triggers {
  private final Backlog backlog;
  private final Lanes lanes;
  private final Intake intake;
  private final Flights flights;
  private final RingReader ring;
  private int sizeLimit;
  private long weightLimit;
  private long lingerNanos;
  private long quietNanos;

  Triggers(Backlog backlog, Lanes lanes, Intake intake, Flights flights, RingReader ring) {
    this.backlog = backlog;
    this.lanes = lanes;
    this.intake = intake;
    this.flights = flights;
    this.ring = ring;
  }

  void retune(Tuning.Batching batching, Gate gate) {
    sizeLimit = (int) Math.min(batching.maxSize(), gate.sizeLimit());
    weightLimit = Math.min(batching.maxWeight(), gate.weightLimit());
    quietNanos = batching.quietNanos();
    boolean quietAlone = quietNanos != Tuning.OFF && batching.lingerNanos() == 0;
    lingerNanos = quietAlone ? Tuning.OFF : batching.lingerNanos();
  }

  int sizeLimit() {
    return sizeLimit;
  }

  long weightLimit() {
    return weightLimit;
  }

  /** Why a batch of ready entries is due; null if none is. */
  @Nullable Trigger due(long now) {
    if (lanes.ready() == 0) {
      return null;
    }
    if (lanes.ready() >= sizeLimit) {
      return Trigger.SIZE;
    }
    if (backlog.queue.weight() >= weightLimit) {
      return Trigger.WEIGHT;
    }
    boolean hasRoom = backlog.room() > 0;
    if (ring.taken() >= ring.end() || (!hasRoom && ring.isClosed())) {
      return Trigger.CLOSE;
    }
    if (backlog.table.arrivals.sequence(lanes.oldest())
        <= backlog.flushes.dueThrough(ring.taken(), hasRoom)) {
      return Trigger.FLUSH;
    }
    if (lingerNanos == 0 || now >= lingerEnd()) {
      return Trigger.LINGER;
    }
    if (now >= quietEnd()) {
      return Trigger.QUIET;
    }
    boolean roomWillCome = !flights.all().isEmpty() || !backlog.outbox.isIdle();
    return hasRoom || roomWillCome || ring.available() == 0 ? null : Trigger.FULL;
  }

  /** When a batch that is not due now will be, if nothing else happens. */
  long nextDue() {
    return lanes.ready() == 0 ? Clock.NEVER : Math.min(lingerEnd(), quietEnd());
  }

  private long lingerEnd() {
    return Clock.after(backlog.table.arrivals.time(lanes.oldest()), lingerNanos);
  }

  private long quietEnd() {
    return Clock.after(intake.lastArrival(), quietNanos);
  }

  /**
   * How many arrivals it takes at least to fill a batch or to begin one. The batcher can sleep
   * through fewer: they would only join a batch whose deadline it knows.
   */
  int arrivalsThatMatter() {
    if (weightLimit != Tuning.OFF || quietNanos != Tuning.OFF) {
      return 1;
    }
    int begun = lanes.ready() < sizeLimit ? lanes.ready() : lanes.ready() % sizeLimit;
    return begun == 0 ? 1 : sizeLimit - begun;
  }
}
