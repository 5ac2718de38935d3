package io.sluice.dispatch;

import io.sluice.backlog.Backlog;
import io.sluice.backlog.Partition;
import io.sluice.backlog.Partitions;
import io.sluice.completion.Outbox;
import io.sluice.gate.Gate;
import io.sluice.gate.SizeLimit;
import io.sluice.ingress.RingReader;
import io.sluice.metrics.Trigger;
import io.sluice.setup.EngineSettings;
import io.sluice.wait.Clock;
import org.jspecify.annotations.Nullable;

/** Says whether a partition's ready entries are due, when they will be, and what could tip it. */
public final class Triggers {
  private final Backlog backlog;
  private final InFlightBatches inFlight;
  private final Outbox outbox;
  private final RingReader ring;
  private int sizeLimit;
  private long weightLimit;
  private long lingerNanos;
  private long quietNanos;
  private final SizeLimit learned;

  // The highest sequences that a flush has asked for, that is being waited for on the ring, and
  // that goes without its linger.
  private long flushRequested = -1;
  private long flushAwaited = -1;
  private long flushReached = -1;

  // What changedForAll saw last.
  private long seenFlushed = -1;
  private int seenSizeLimit;
  private boolean seenClosing;

  public Triggers(Backlog backlog, InFlightBatches inFlight, Outbox outbox, RingReader ring) {
    this.learned = new SizeLimit();
    this.backlog = backlog;
    this.inFlight = inFlight;
    this.outbox = outbox;
    this.ring = ring;
  }

  void reconfigure(EngineSettings settings, Gate gate) {
    EngineSettings.Batching batching = settings.batching();
    long mostItems = settings.limits().most(EngineSettings.RateUnit.ITEMS);
    long mostWeight = settings.limits().most(EngineSettings.RateUnit.WEIGHT);
    sizeLimit = (int) Math.min(batching.maxSize(), Math.min(gate.sizeLimit(), mostItems));
    weightLimit = Math.min(batching.maxWeight(), Math.min(gate.weightLimit(), mostWeight));
    quietNanos = batching.quietNanos();
    boolean quietAlone = quietNanos != EngineSettings.OFF && batching.lingerNanos() == 0;
    lingerNanos = quietAlone ? EngineSettings.OFF : batching.lingerNanos();
  }

  /** What the back end has said of the size. */
  SizeLimit learned() {
    return learned;
  }

  int sizeLimit() {
    return Math.min(sizeLimit, learned.get());
  }

  /** The size limit apart from what the back end has said. */
  int configuredSizeLimit() {
    return sizeLimit;
  }

  long weightLimit() {
    return weightLimit;
  }

  /** Whether a batch is due as soon as it has an entry, so that nobody's time of arrival counts. */
  public boolean isImmediate() {
    return lingerNanos == 0;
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

  /** Why a batch of a partition's ready entries is due; null if none is. */
  @Nullable Trigger due(ScheduledPartition partition, long now) {
    if (partition.ready() == 0) {
      return null;
    }
    if (partition.ready() >= sizeLimit()) {
      return Trigger.SIZE;
    }
    if (partition.readyWeight() >= weightLimit) {
      return Trigger.WEIGHT;
    }
    if (isClosing()) {
      return Trigger.CLOSE;
    }
    if (flushRequested >= 0 && backlog.sequence(partition.oldestReady()) <= flushed()) {
      return Trigger.FLUSH;
    }
    if (lingerNanos == 0 || now >= lingerEnd(partition)) {
      return Trigger.LINGER;
    }
    if (now >= quietEnd(partition)) {
      return Trigger.QUIET;
    }
    boolean keepsCallerOut =
        partition.inFlight == 0 && backlog.partitions().isRoomWanted(partition);
    return keepsCallerOut || isJammed() ? Trigger.FULL : null;
  }

  private boolean isClosing() {
    return ring.isClosed() && (room() == 0 || ring.taken() >= ring.end());
  }

  /** Whether items wait on the ring for room that only another batch can make. */
  private boolean isJammed() {
    return ring.available() > 0 && room() == 0 && inFlight.isEmpty() && outbox.isIdle();
  }

  /** Whether anything has happened since the last call that may have made every partition due. */
  boolean changedForAll() {
    boolean closing = isClosing();
    // A jam can end and another begin between two calls, so each sight of one counts.
    boolean changed =
        flushed() != seenFlushed
            || sizeLimit() < seenSizeLimit
            || (closing && !seenClosing)
            || isJammed();
    seenFlushed = flushReached;
    seenSizeLimit = sizeLimit();
    seenClosing = closing;
    return changed;
  }

  /**
   * The sequence up to which entries go without their linger. A flush counts from when all its
   * items are off the ring, or no more can come off, so that it does not split a batch.
   */
  private long flushed() {
    if (flushAwaited <= ring.taken()) {
      flushReached = flushAwaited;
      flushAwaited = flushRequested;
    }
    if (!flushAwaitsRing() || room() == 0) {
      flushAwaited = flushRequested;
      flushReached = flushRequested;
    }
    return flushReached;
  }

  /** When a batch that is not due now will be, if nothing else happens. */
  long nextDue(Partition partition) {
    return partition.ready() == 0
        ? Clock.NEVER
        : Math.min(lingerEnd(partition), quietEnd(partition));
  }

  private long lingerEnd(Partition partition) {
    return Clock.after(backlog.arrivedAt(partition.oldestReady()), lingerNanos);
  }

  private long quietEnd(Partition partition) {
    return Clock.after(partition.lastArrival(), quietNanos);
  }

  /**
   * How many arrivals it takes at least to fill a batch or to begin one. The batcher can sleep
   * through fewer: they would only join a batch whose deadline it knows.
   */
  public int arrivalsThatMatter() {
    Partitions partitions = backlog.partitions();
    if (weightLimit != EngineSettings.OFF
        || quietNanos != EngineSettings.OFF
        || partitions.areMany()
        || ((ScheduledPartition) partitions.sole()).hasOnlyShed) {
      return 1;
    }
    int ready = partitions.sole().ready();
    int size = sizeLimit();
    int begun = ready < size ? ready : ready % size;
    return begun == 0 ? 1 : size - begun;
  }
}
