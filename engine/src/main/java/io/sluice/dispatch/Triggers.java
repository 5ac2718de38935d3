package io.sluice.dispatch;

import io.sluice.backlog.Backlog;
import io.sluice.completion.Outbox;
import io.sluice.gate.Gate;
import io.sluice.ingress.RingReader;
import io.sluice.metrics.Trigger;
import io.sluice.setup.EngineSettings;
import io.sluice.wait.Clock;
import org.jspecify.annotations.Nullable;

/** Says whether the ready entries are due as a batch, when they will be, and what could tip it. */
public final class Triggers {
  private final Backlog backlog;
  private final InFlightBatches inFlight;
  private final Outbox outbox;
  private final RingReader ring;
  private int sizeLimit;
  private long weightLimit;
  private long lingerNanos;
  private long quietNanos;
  private long lastArrival;

  // The highest sequences that a flush has asked for, that is being waited for on the ring, and
  // that goes without its linger.
  private long flushRequested = -1;
  private long flushAwaited = -1;
  private long flushReached = -1;

  public Triggers(Backlog backlog, InFlightBatches inFlight, Outbox outbox, RingReader ring) {
    this.backlog = backlog;
    this.inFlight = inFlight;
    this.outbox = outbox;
    this.ring = ring;
  }

  void reconfigure(EngineSettings.Batching batching, Gate gate) {
    sizeLimit = (int) Math.min(batching.maxSize(), gate.sizeLimit());
    weightLimit = Math.min(batching.maxWeight(), gate.weightLimit());
    quietNanos = batching.quietNanos();
    boolean quietAlone = quietNanos != EngineSettings.OFF && batching.lingerNanos() == 0;
    lingerNanos = quietAlone ? EngineSettings.OFF : batching.lingerNanos();
  }

  int sizeLimit() {
    return sizeLimit;
  }

  long weightLimit() {
    return weightLimit;
  }

  /** Whether a batch is due as soon as it has an entry, so that nobody's time of arrival counts. */
  public boolean isImmediate() {
    return lingerNanos == 0;
  }

  public void arrived(long time) {
    lastArrival = Math.max(lastArrival, time);
  }

  public void flushThrough(long sequence) {
    flushRequested = sequence;
  }

  /** Whether a flush waits for items that are still on the ring. */
  public boolean flushAwaitsRing() {
    return flushRequested > ring.taken();
  }

  /** How many more callers may come off the ring. */
  public int room() {
    return Math.max(0, backlog.room() - outbox.callers());
  }

  /** Why a batch of ready entries is due; null if none is. */
  @Nullable Trigger due(long now) {
    if (backlog.ready() == 0) {
      return null;
    }
    if (backlog.ready() >= sizeLimit) {
      return Trigger.SIZE;
    }
    if (backlog.readyWeight() >= weightLimit) {
      return Trigger.WEIGHT;
    }
    boolean hasRoom = room() > 0;
    if (ring.isClosed() && (!hasRoom || ring.taken() >= ring.end())) {
      return Trigger.CLOSE;
    }
    if (flushRequested >= 0 && backlog.sequence(backlog.oldestReady()) <= flushed(hasRoom)) {
      return Trigger.FLUSH;
    }
    if (lingerNanos == 0 || now >= lingerEnd()) {
      return Trigger.LINGER;
    }
    if (now >= quietEnd()) {
      return Trigger.QUIET;
    }
    boolean roomWillCome = !inFlight.isEmpty() || !outbox.isIdle();
    return hasRoom || roomWillCome || ring.available() == 0 ? null : Trigger.FULL;
  }

  /**
   * The sequence up to which entries go without their linger. A flush counts from when all its
   * items are off the ring, or no more can come off, so that it does not split a batch.
   */
  private long flushed(boolean hasRoom) {
    if (flushAwaited <= ring.taken()) {
      flushReached = flushAwaited;
      flushAwaited = flushRequested;
    }
    if (!flushAwaitsRing() || !hasRoom) {
      flushAwaited = flushRequested;
      flushReached = flushRequested;
    }
    return flushReached;
  }

  /** When a batch that is not due now will be, if nothing else happens. */
  long nextDue() {
    return backlog.ready() == 0 ? Clock.NEVER : Math.min(lingerEnd(), quietEnd());
  }

  private long lingerEnd() {
    return Clock.after(backlog.arrivedAt(backlog.oldestReady()), lingerNanos);
  }

  private long quietEnd() {
    return Clock.after(lastArrival, quietNanos);
  }

  /**
   * How many arrivals it takes at least to fill a batch or to begin one. The batcher can sleep
   * through fewer: they would only join a batch whose deadline it knows.
   */
  public int arrivalsThatMatter() {
    if (weightLimit != EngineSettings.OFF || quietNanos != EngineSettings.OFF) {
      return 1;
    }
    int ready = backlog.ready();
    int begun = ready < sizeLimit ? ready : ready % sizeLimit;
    return begun == 0 ? 1 : sizeLimit - begun;
  }
}
