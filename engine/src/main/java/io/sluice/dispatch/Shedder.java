package io.sluice.dispatch;

import static io.sluice.slots.SlotMap.NONE;

import io.sluice.backlog.Backlog;
import io.sluice.backlog.BatchSlots;
import io.sluice.setup.EngineSettings;
import java.util.function.IntPredicate;

/**
 * Under overload the oldest entries start just too late to finish, and so then does every batch.
 * This passes over the entries whose callers will all time out before a batch could end.
 *
 * <p>They still start if nothing fresher waits. But one worker without retries runs items in the
 * order submitted, so there an entry that has been passed over is left to its time-out.
 */
final class Shedder implements IntPredicate {
  private static final long NO_CUTOFF = 0;

  private final Backlog backlog;

  /** The latest handler times, circularly, and the hashes of their partitions' keys. */
  private final long[] recentNanos = new long[8];

  private final int[] recentPartitions = new int[recentNanos.length];
  private final BatchSlots found = new BatchSlots();

  private int recorded;

  /** The sum of those times, which is at least what is expected of any call. */
  private long recentSum;

  private long timeoutNanos = EngineSettings.OFF;
  private boolean keepsOrder;

  /** Callers below this sequence came before the time-out was set. */
  private long timedFrom;

  /** An entry whose newest caller came before this cannot finish. */
  private long cutoff = NO_CUTOFF;

  /** The sequence of the newest entry that has failed the test since {@link #applies}. */
  private long newestFailed = -1;

  Shedder(Backlog backlog) {
    this.backlog = backlog;
  }

  void reconfigure(EngineSettings settings, long nextSequence) {
    timedFrom = timeoutNanos == EngineSettings.OFF ? nextSequence : timedFrom;
    keepsOrder = settings.workers() == 1 && !settings.retry().repeats();
    if (timeoutNanos != settings.itemTimeoutNanos()) {
      timeoutNanos = settings.itemTimeoutNanos();
      newestFailed = -1;
      ((ScheduledPartition) backlog.partitions().sole()).forgetPassedOver();
      backlog.partitions().all().forEach(each -> ((ScheduledPartition) each).forgetPassedOver());
    }
  }

  void record(ScheduledPartition partition, long handlerNanos) {
    if (timeoutNanos != EngineSettings.OFF) {
      int index = recorded++ & (recentNanos.length - 1);
      long nanos = Math.max(0, Math.min(handlerNanos, Long.MAX_VALUE / (2L * recentNanos.length)));
      recentSum += nanos - recentNanos[index];
      recentNanos[index] = nanos;
      recentPartitions[index] = keyHash(partition);
    }
  }

  /** A partition that was idle between two calls may be another object at each. */
  private static int keyHash(ScheduledPartition partition) {
    return partition.share == null ? 0 : partition.share.keyHash;
  }

  /**
   * The second longest of the recent times, and an eighth. So one slow call says nothing; nor does
   * one slow partition of the others, whose calls all count as one.
   */
  private long expectedNanos(ScheduledPartition partition) {
    int longest = 0;
    for (int index = 1; index < recentNanos.length; index++) {
      longest = recentNanos[index] > recentNanos[longest] ? index : longest;
    }
    int slowest = recentPartitions[longest];
    boolean isOwn = slowest == keyHash(partition);
    long second = 0;
    for (int index = 0; index < recentNanos.length; index++) {
      if (isOwn ? index != longest : recentPartitions[index] != slowest) {
        second = Math.max(second, recentNanos[index]);
      }
    }
    return second + second / 8;
  }

  /** Gets ready to {@link #test} a partition's entries; false if all would pass. */
  boolean applies(ScheduledPartition partition, long now) {
    if (timeoutNanos == EngineSettings.OFF) {
      return false;
    }
    newestFailed = -1;
    int oldest = partition.oldestReady();
    long arrivedAt = backlog.arrivedAt(oldest);
    boolean wasShed = keepsOrder && partition.passedOver(backlog.sequence(oldest), arrivedAt);
    if (!wasShed && now - arrivedAt <= timeoutNanos - recentSum) {
      cutoff = NO_CUTOFF;
      return false;
    }
    long expected = expectedNanos(partition);
    // If not even a new entry could finish, only another call can show that it has got better.
    cutoff = expected < timeoutNanos ? now + expected - timeoutNanos : NO_CUTOFF;
    return arrivedAt < cutoff || wasShed;
  }

  /**
   * Another partition's first entry that would pass, or {@code NONE}. The test stays ready as it
   * was.
   */
  int firstTimelyEntry(ScheduledPartition other, long now) {
    long ownCutoff = cutoff;
    long ownFailed = newestFailed;
    int entry = applies(other, now) ? NONE : other.oldestReady();
    if (entry == NONE && other.lastArrival() >= cutoff) {
      other.peek(found, 1, EngineSettings.OFF, this);
      entry = found.size() > 0 ? found.entry(0) : NONE;
    }
    cutoff = ownCutoff;
    newestFailed = ownFailed;
    return entry;
  }

  /** Whether an entry that has been passed over is left to its time-out. */
  boolean shedsForGood() {
    return keepsOrder;
  }

  /** The test for a partition in which no entry passes, when nothing else could start instead. */
  IntPredicate lenient() {
    cutoff = NO_CUTOFF;
    return this;
  }

  /** Whether to start an entry. One with a later entry of its key must go first, or never. */
  @Override
  public boolean test(int entry) {
    long sequence = backlog.sequence(entry);
    long arrivedAt = backlog.lastArrivalIn(entry);
    ScheduledPartition partition = (ScheduledPartition) backlog.partitions().of(entry);
    boolean tooLate =
        arrivedAt < cutoff || (keepsOrder && partition.passedOver(sequence, arrivedAt));
    if (!tooLate || sequence < timedFrom || backlog.nextWithKey(entry) != NONE) {
      return true;
    }
    newestFailed = sequence;
    return false;
  }

  /** The entries that were last listed with this test, if any, have been started. */
  void started(ScheduledPartition partition, BatchSlots fresh) {
    if (newestFailed >= 0 && fresh.size() > 0) {
      partition.passOver(backlog.sequence(fresh.entry(fresh.size() - 1)), cutoff);
    }
  }

  /** A partition in which no entry has passed leaves its turn to another. */
  void yielded(ScheduledPartition partition) {
    partition.passOver(newestFailed, cutoff);
  }
}
