package io.sluice.dispatch;

import static io.sluice.slots.SlotMap.NONE;

import io.sluice.backlog.Backlog;
import io.sluice.backlog.BatchSlots;
import io.sluice.gate.Gate;
import io.sluice.gate.Quota;
import io.sluice.metrics.Trigger;
import io.sluice.setup.Context;
import io.sluice.setup.EngineSettings;
import io.sluice.setup.Failure;
import java.util.function.IntPredicate;
import java.util.function.LongPredicate;

/**
 * Chooses the entries of a partition's next batch, and has the quotas and the gate pay for them.
 */
final class Selector {
  /** What has become of a partition's turn. */
  enum Result {
    PAID,
    /** The partition keeps its turn: the gate has closed, or its first entry has been failed. */
    AGAIN,
    /** The partition's entries are all late, and it tries again after the others. */
    YIELD,
    /** The partition has nothing to start now, and another may. */
    PASS
  }

  private final Backlog backlog;
  private final Triggers triggers;
  private final RetryQueue retries;
  private final Shedder shedder;
  private final Gate gate;
  private final Context context;

  /** The fresh entries that go with retried ones. */
  private final BatchSlots topUp = new BatchSlots();

  private EngineSettings.Limits limits = EngineSettings.Limits.NONE;
  private boolean hasQuota;
  private long heaviest = EngineSettings.OFF;
  private boolean repeats;

  /** Whether the engine's quota has closed the gate for some partition's next batch. */
  private boolean awaitsQuota;

  /** How often it has. That partition has this number; a reference would keep it once idle. */
  private long quotaWaits;

  Selector(
      Backlog backlog,
      Triggers triggers,
      RetryQueue retries,
      Shedder shedder,
      Gate gate,
      Context context) {
    this.backlog = backlog;
    this.triggers = triggers;
    this.retries = retries;
    this.shedder = shedder;
    this.gate = gate;
    this.context = context;
  }

  void reconfigure(EngineSettings settings) {
    limits = settings.limits();
    hasQuota = limits.hasQuota();
    heaviest = limits.most(EngineSettings.RateUnit.WEIGHT);
    repeats = settings.retry().repeats();
  }

  /** Whether a batch can start without paying the gate or a quota. */
  boolean isFree() {
    return !hasQuota && gate.isFree();
  }

  /** Call at a partition's turn. Ends a quota's wait for a batch that is no longer the next. */
  void review(ScheduledPartition partition, long now) {
    boolean lightened = hasQuota && partition.takeLightened();
    if (lightened) {
      partition.quotaOpensAt = 0;
    }
    if (awaitsQuota && (lightened || partition.quotaWait != quotaWaits)) {
      awaitsQuota = false;
      gate.open(now);
    }
  }

  /** The entries of the last selection that are on their first try. */
  BatchSlots fresh(BatchSlots selected, Trigger trigger) {
    return trigger == Trigger.RETRY ? topUp : selected;
  }

  /**
   * Lists a batch, and pays for it if it may start.
   *
   * @param othersAreTimely says whether another partition has better use for the worker at a time
   */
  Result select(
      ScheduledPartition partition,
      Trigger trigger,
      BatchSlots slots,
      LongPredicate othersAreTimely,
      long now) {
    // Another batch's refusal must not cost this one its id. Its own would still halve it.
    boolean asItWas =
        trigger == Trigger.RETRY
            && retries.isWholeBatch(
                partition, triggers.configuredSizeLimit(), triggers.weightLimit());
    int size = asItWas ? triggers.configuredSizeLimit() : triggers.sizeLimit();
    long weight = triggers.weightLimit();
    boolean keptWhole = trigger == Trigger.RETRY && !retries.rejoins(partition);
    if (hasQuota && !keptWhole) {
      size = (int) Math.max(1, Math.min(size, left(partition, EngineSettings.RateUnit.ITEMS, now)));
      weight = Math.min(weight, left(partition, EngineSettings.RateUnit.WEIGHT, now));
    }
    if (trigger == Trigger.RETRY) {
      IntPredicate newKey = keptWhole ? entry -> true : backlog.newKeyFilter();
      retries.peek(partition, slots, size, weight, newKey, now);
      topUp.open(0);
      if (!keptWhole && repeats) {
        topUp(partition, slots, size - slots.size(), weight - backlog.weight(slots), newKey, now);
      }
    } else {
      partition.peek(slots, size, weight, shedder.applies(partition, now) ? shedder : null);
      if (slots.size() == 0 && othersAreTimely.test(now)) {
        shedder.yielded(partition);
        return shedder.shedsForGood() ? Result.PASS : Result.YIELD;
      }
      if (!fallBackToLate(partition, slots, size, weight)) {
        return Result.PASS;
      }
    }
    Result result = pay(partition, slots, now);
    if (result == Result.PAID) {
      shedder.started(partition, fresh(slots, trigger));
    }
    return result;
  }

  /** Lists late entries if there are no others, and returns whether the batch has any. */
  private boolean fallBackToLate(
      ScheduledPartition partition, BatchSlots slots, int size, long weight) {
    if (slots.size() == 0) {
      partition.peek(slots, size, weight, shedder.lenient());
    }
    partition.hasOnlyShed = slots.size() == 0;
    return slots.size() > 0;
  }

  private void topUp(
      ScheduledPartition partition,
      BatchSlots slots,
      int size,
      long weight,
      IntPredicate newKey,
      long now) {
    if (size <= 0 || weight < 0 || partition.ready() == 0) {
      return;
    }
    partition.peek(
        topUp, size, weight, shedder.applies(partition, now) ? shedder.and(newKey) : newKey);
    if (topUp.size() == 0 || backlog.weight(topUp) > weight) {
      topUp.open(0);
      return;
    }
    for (int index = 0; index < topUp.size(); index++) {
      slots.add(topUp.entry(index));
    }
    backlog.sort(slots);
  }

  /** Whether a due partition has work that it would not shed, and that its own quota lets start. */
  boolean hasTimelyWork(ScheduledPartition partition, Trigger trigger, long now) {
    int entry =
        trigger == Trigger.RETRY
            ? retries.firstEntry(partition)
            : shedder.firstTimelyEntry(partition, now);
    return entry != NONE
        && (!hasQuota || quotaOf(partition).opensAt(1, backlog.weight(entry), now) <= now);
  }

  private long left(ScheduledPartition partition, EngineSettings.RateUnit unit, long now) {
    return Math.min(gate.quota().left(unit, now), quotaOf(partition).left(unit, now));
  }

  private Quota quotaOf(ScheduledPartition partition) {
    return partition.quota(limits.partitionQuota());
  }

  private Result pay(ScheduledPartition partition, BatchSlots slots, long now) {
    long weight = backlog.weight(slots);
    if (!hasQuota) {
      return gate.pay(slots.size(), weight) ? Result.PAID : Result.AGAIN;
    }
    awaitsQuota = false;
    if (weight > heaviest) {
      // Only an entry that is too heavy by itself is listed beyond the limit, and then alone.
      refuse(slots.entry(0), weight);
      return Result.AGAIN;
    }
    partition.quotaOpensAt = quotaOf(partition).opensAt(slots.size(), weight, now);
    if (partition.quotaOpensAt > now) {
      return Result.PASS;
    }
    long opensAt = gate.quota().opensAt(slots.size(), weight, now);
    if (opensAt > now) {
      // The partition keeps its turn, or lighter batches would starve a heavy one.
      gate.close(opensAt, now);
      awaitsQuota = true;
      partition.quotaWait = ++quotaWaits;
      return Result.AGAIN;
    }
    if (!gate.pay(slots.size(), weight)) {
      return Result.AGAIN;
    }
    gate.quota().spend(slots.size(), weight, now);
    quotaOf(partition).spend(slots.size(), weight, now);
    // The user's functions have run since the time was read, and the call may outlast a window.
    started(partition, now, context.clock().now());
    return Result.PAID;
  }

  /** A batch that was paid for at one time has begun at a later one. */
  void started(ScheduledPartition partition, long cutAt, long startedAt) {
    if (hasQuota) {
      gate.quota().startedLate(cutAt, startedAt);
      quotaOf(partition).startedLate(cutAt, startedAt);
    }
  }

  private void refuse(int entry, long weight) {
    String message =
        "an entry that weighs %d can never fit the quota of engine '%s', which allows a weight of %d"
            .formatted(weight, context.name(), heaviest);
    backlog.answer(entry, NONE, new Failure(new IllegalArgumentException(message)));
    retries.discardUnlessRunning(entry);
  }
}
