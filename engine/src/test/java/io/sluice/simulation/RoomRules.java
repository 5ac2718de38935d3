package io.sluice.simulation;

import io.sluice.SluiceConfig.RateUnit;
import java.util.BitSet;

/**
 * Who gets in: the fair share, {@code partition.max-pending} and {@code buffer.max-bytes}. An
 * acceptance is judged in any run, by the least that the engine can hold. A rejection is judged in
 * an exact run, by the most.
 */
final class RoomRules {
  /** What the engine holds in all, and of that in one caller's partition. */
  private static final class Holdings {
    long callers;
    long bytes;
    long ownCallers;
    long ownBytes;

    void add(Caller caller, boolean own, int times) {
      callers += times;
      bytes += times * caller.bytes();
      ownCallers += own ? 1 : 0;
      ownBytes += own ? caller.bytes() : 0;
    }
  }

  private final History history;
  private final Features features;
  private final Waiting waiting;

  /** The partitions that have to make room for a caller who was turned away. */
  private final BitSet wanted = new BitSet();

  private boolean mayBeWanted;

  RoomRules(History history, Waiting waiting) {
    this.history = history;
    this.features = history.scenario.features();
    this.waiting = waiting;
  }

  void accepted(Caller caller) {
    if (!features.reservesRoom() || caller.failedOnEntry || history.aborted) {
      return;
    }
    Holdings least = new Holdings();
    for (Caller earlier : history.callers) {
      if (!earlier.rejected && !earlier.hasOutcome() && earlier.precedes(caller)) {
        least.add(
            earlier, earlier.partition == caller.partition && !mayHaveLeftPartition(earlier), 1);
      }
    }
    long left = history.most(caller.era, limits -> limits.bounds().maxBytes()) - least.bytes;
    history.check(least.bytes == 0 || caller.size <= left, "%s is over buffer.max-bytes", caller);
    history.sightIf(caller.size > left, Sight.LARGE_ITEM_WENT_IN_ALONE);
    if (features.partitioned()) {
      history.check(
          least.ownCallers < history.most(caller.era, limits -> limits.bounds().maxPending()),
          "%s is over partition.max-pending",
          caller);
      history.check(
          least.ownCallers < history.tableSize() - least.callers,
          "%s is over the fair share",
          caller);
      history.check(
          least.ownBytes == 0 || least.ownBytes < left,
          "%s is over the fair share of bytes",
          caller);
    }
  }

  /**
   * A caller that the batcher has failed counts for the engine until told, but not for its
   * partition.
   */
  private boolean mayHaveLeftPartition(Caller caller) {
    return caller.refusal != null
        || history.now >= caller.offeredAt + history.least(0, Limits::itemTimeout)
        || history.least(0, Limits::handlerTimeout) != Limits.OFF
        || history.least(0, limits -> limits.bounds().most(RateUnit.WEIGHT)) != Limits.OFF;
  }

  /**
   * Checks that the engine can have been full for a caller of an exact run.
   *
   * @param message the exception's; null for a {@code trySubmit}
   */
  void rejected(Caller caller, String message) {
    Holdings most = new Holdings();
    // An entry's first caller keeps its slot while its time-out is on its way.
    int times = history.mayTimeOutCallers() ? 2 : 1;
    waiting.held().forEach(held -> most.add(held, held.partition == caller.partition, times));
    Limits limits = history.limits();
    long left = limits.bounds().maxBytes() - most.bytes;
    long free = Math.max(history.scenario.ringSize(), 2L * limits.maxSize()) - most.callers;
    boolean reserves = features.reservesRoom() && !caller.failedOnEntry;
    boolean shares = reserves && features.partitioned();
    boolean lacks =
        lacks(
                caller,
                message,
                "partition.max-pending",
                shares && most.ownCallers >= limits.bounds().maxPending(),
                Sight.REJECTED_AT_MAX_PENDING)
            || lacks(
                caller,
                message,
                "fair share of the room",
                shares && most.ownCallers >= free,
                Sight.REJECTED_AT_FAIR_SHARE)
            || lacks(
                caller,
                message,
                "fair share of buffer",
                shares && most.ownBytes > 0 && most.ownBytes >= left,
                Sight.REJECTED_AT_FAIR_BYTES)
            || lacks(
                caller,
                message,
                "more than buffer",
                reserves && most.bytes > 0 && caller.size > left,
                Sight.REJECTED_AT_MAX_BYTES);
    mayBeWanted |= lacks;
    history.check(
        lacks || waiting.held().size() >= history.scenario.ringSize(),
        "%s was rejected by an engine that has room",
        caller);
  }

  private boolean lacks(
      Caller caller, String message, String words, boolean possible, Sight sight) {
    if (message == null || !message.contains(words)) {
      return message == null && possible;
    }
    history.check(possible, "%s was rejected for a wrong reason: %s", caller, message);
    history.sights.add(sight);
    wanted.set(caller.partition);
    // Other partitions' batches are no help while its own partition's bytes keep it out.
    if (sight == Sight.REJECTED_AT_MAX_BYTES && !message.contains("this partition's items")) {
      wanted.set(0, features.queues());
    }
    return true;
  }

  /** Whether a batch may leave without its linger, to make room. */
  boolean mayBeWanted() {
    return mayBeWanted;
  }

  void reconfigured() {
    wanted.clear();
  }

  /**
   * The partitions whose batches must have left for room by this rest. Call before the model
   * forgets anyone.
   */
  BitSet takeWanted() {
    BitSet taken = (BitSet) wanted.clone();
    wanted.clear();
    if (!taken.isEmpty() && !waiting.held().stream().allMatch(this::isStillWaiting)) {
      taken.clear();
    }
    return taken;
  }

  private boolean isStillWaiting(Caller caller) {
    return history.isLive(caller) && caller.entry == null && !caller.isInDoubt();
  }

  /** The engine is at rest, and every outcome has been delivered. */
  void atRest() {
    mayBeWanted &= !waiting.held().isEmpty();
  }
}
