package io.sluice.dispatch;

import static java.util.Objects.requireNonNull;

import io.sluice.backlog.Backlog;
import io.sluice.backlog.BatchSlots;
import io.sluice.gate.SizeLimit;
import io.sluice.wait.Clock;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Entries that wait for another try, in groups. A group that failed as one is tried again as it
 * was, so a bad entry cannot spend the attempts of entries that it has not met. Entries that failed
 * one by one wait out their backoff together, and then go with their partition's fresh entries.
 */
public final class RetryQueue {
  static final Comparator<Group> BY_DUE_TIME =
      Comparator.<Group>comparingLong(group -> group.dueAt)
          .thenComparingLong(group -> group.number);

  /** Entries that are due together. */
  static final class Group {
    /** Its entries by their sequence. */
    private final TreeMap<Long, Integer> entries = new TreeMap<>();

    private final ScheduledPartition partition;
    private final long number;

    /** Whether its entries failed one by one. */
    final boolean rejoins;

    long dueAt;

    /** The id of the batch that it was, and how many entries that had. */
    @Nullable UUID id;

    int sizeOfId;

    /** The search for bad entries that it is a part or the outcome of. */
    RetryPolicy.@Nullable Isolation isolation;

    /** Null unless its entries have been in a batch that was refused as too large. */
    SizeLimit.@Nullable Halving halving;

    /** Whether it may have two entries of one key, so that one part has to end before the next. */
    boolean inOrder;

    private boolean partIsRunning;

    private Group(ScheduledPartition partition, boolean rejoins, long number) {
      this.partition = partition;
      this.rejoins = rejoins;
      this.number = number;
    }

    boolean isEmpty() {
      return entries.isEmpty();
    }
  }

  private record Retry(Group group, int attempt) {}

  private final Backlog backlog;
  private final Map<Integer, Retry> byEntry = new HashMap<>();
  private long numbered;

  public RetryQueue(Backlog backlog) {
    this.backlog = backlog;
  }

  Group newGroup(ScheduledPartition partition, boolean rejoins, long dueAt) {
    Group group = new Group(partition, rejoins, numbered++);
    group.dueAt = dueAt;
    return group;
  }

  /** The group of entries that failed one by one and are due within a span, or a new one. */
  Group rejoining(ScheduledPartition partition, long earliest, long latest, long otherwise) {
    for (Group group : partition.retries.descendingSet()) {
      if (group.dueAt < earliest) {
        break;
      } else if (group.rejoins && group.dueAt <= latest) {
        return group;
      }
    }
    return newGroup(partition, true, otherwise);
  }

  void postpone(Group group, long dueAt) {
    group.partition.retries.remove(group);
    group.dueAt = dueAt;
    schedule(group);
  }

  /** Queues a running entry for a try, or ends it if it has no callers left. */
  void add(Group group, int entry, int attempt) {
    if (!backlog.hasCallers(entry)) {
      backlog.discard(entry);
      return;
    }
    backlog.awaitRetry(entry);
    group.entries.put(backlog.sequence(entry), entry);
    byEntry.put(entry, new Retry(group, attempt));
    schedule(group);
  }

  private void schedule(Group group) {
    ScheduledPartition partition = group.partition;
    if (group.isEmpty() || group.partIsRunning) {
      partition.retries.remove(group);
    } else {
      partition.retries.add(group);
      backlog.partitions().change(partition);
    }
    partition.nextRetryAt =
        partition.retries.isEmpty() ? Clock.NEVER : partition.retries.first().dueAt;
  }

  /** Whether the entries of a partition that are due first may go with fresh ones. */
  boolean rejoins(ScheduledPartition partition) {
    return partition.retries.first().rejoins;
  }

  /** The oldest of those. */
  int firstEntry(ScheduledPartition partition) {
    return partition.retries.first().entries.firstEntry().getValue();
  }

  /** Whether those are all the entries of a batch that failed whole, and fit the limits still. */
  boolean isWholeBatch(ScheduledPartition partition, int sizeLimit, long weightLimit) {
    Group first = partition.retries.first();
    return first.entries.size() == first.sizeOfId
        && first.sizeOfId <= sizeLimit
        && first.entries.values().stream().mapToLong(backlog::weight).sum() <= weightLimit;
  }

  /** Lists the oldest of the entries that are due first and pass a test, as far as they fit. */
  void peek(
      ScheduledPartition partition,
      BatchSlots batch,
      int sizeLimit,
      long weightLimit,
      IntPredicate test,
      long now) {
    Group first = partition.retries.first();
    for (Group next = partition.retries.higher(first);
        first.rejoins && next != null && next.rejoins && next.dueAt <= now;
        next = partition.retries.higher(first)) {
      first.entries.putAll(next.entries);
      for (int entry : next.entries.values()) {
        byEntry.put(entry, new Retry(first, requireNonNull(byEntry.get(entry)).attempt));
      }
      partition.retries.remove(next);
    }
    batch.open(Math.min(first.entries.size(), sizeLimit));
    long left = weightLimit;
    for (int entry : first.entries.values()) {
      if (!test.test(entry)) {
        continue;
      }
      left -= backlog.weight(entry);
      if (batch.size() == sizeLimit || (left < 0 && batch.size() > 0)) {
        return;
      }
      batch.add(entry);
    }
  }

  /** Removes the entries that {@link #peek} has just listed, and gives their batch its history. */
  void removePeeked(ScheduledPartition partition, DispatchedBatch batch) {
    Group group = partition.retries.first();
    int[] attempts = new int[batch.slots.size()];
    batch.attempts = attempts;
    batch.group = group;
    batch.id = attempts.length == group.sizeOfId ? group.id : null;
    group.partIsRunning = group.inOrder;
    for (int index = 0; index < attempts.length; index++) {
      int entry = batch.slots.entry(index);
      attempts[index] = backlog.isUnseen(entry) ? 1 : remove(entry);
    }
  }

  /** Lets the rest of a batch's group go on, unless this has been called for the batch before. */
  void partEnded(DispatchedBatch batch) {
    if (batch.group != null && batch.group.partIsRunning) {
      batch.group.partIsRunning = false;
      schedule(batch.group);
      batch.group = null;
    }
  }

  /** Ends an entry whose last caller has left, unless it is running: its batch's end does that. */
  public void discardUnlessRunning(int entry) {
    if (!backlog.isRunning(entry)) {
      if (!backlog.isUnseen(entry)) {
        remove(entry);
      }
      backlog.discard(entry);
    }
  }

  void wipe() {
    byEntry.clear();
  }

  /** Returns the try that the entry waited for. */
  private int remove(int entry) {
    Retry retry = requireNonNull(byEntry.remove(entry));
    retry.group.entries.remove(backlog.sequence(entry));
    schedule(retry.group);
    return retry.attempt;
  }
}
