package io.sluice.dispatch;

import static java.util.Objects.requireNonNull;

import io.sluice.backlog.Backlog;
import io.sluice.backlog.BatchSlots;
import io.sluice.wait.Clock;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Entries that wait for another try, in the groups they failed in. A group is never topped up, so a
 * bad entry cannot spend the attempts of entries that it has not met.
 */
public final class RetryQueue {
  /** The extra calls that isolating the bad entries of one batch may still make. */
  static final class Budget {
    int calls;

    Budget(int calls) {
      this.calls = calls;
    }
  }

  /** Its entries are in order of arrival; the number orders groups that are due at one time. */
  private record Group(
      Set<Integer> entries, int attempt, @Nullable Budget budget, long dueAt, long number) {}

  private final Backlog backlog;
  private final TreeSet<Group> groups =
      new TreeSet<>(Comparator.comparingLong(Group::dueAt).thenComparingLong(Group::number));
  private final Map<Integer, Group> groupOf = new HashMap<>();
  private long numbered;

  public RetryQueue(Backlog backlog) {
    this.backlog = backlog;
  }

  /** Queues running entries, and ends those that have no callers left. */
  void add(int[] entries, int attempt, @Nullable Budget budget, long dueAt) {
    Group group = new Group(new LinkedHashSet<>(), attempt, budget, dueAt, numbered++);
    for (int entry : entries) {
      if (backlog.hasCallers(entry)) {
        backlog.awaitRetry(entry);
        group.entries.add(entry);
        groupOf.put(entry, group);
      } else {
        backlog.discard(entry);
      }
    }
    if (!group.entries.isEmpty()) {
      groups.add(group);
    }
  }

  long nextDue() {
    return groups.isEmpty() ? Clock.NEVER : groups.first().dueAt;
  }

  /** Lists the leading entries of the group that is due first, as far as they fit the limits. */
  void peek(BatchSlots batch, int sizeLimit, long weightLimit) {
    Set<Integer> entries = groups.first().entries;
    batch.open(Math.min(entries.size(), sizeLimit));
    long left = weightLimit;
    for (int entry : entries) {
      left -= backlog.weight(entry);
      if (batch.size() == sizeLimit || (left < 0 && batch.size() > 0)) {
        return;
      }
      batch.add(entry);
    }
  }

  /** Removes the entries that {@link #peek} has just listed, and gives their batch its history. */
  void removePeeked(DispatchedBatch batch) {
    batch.attempt = groups.first().attempt;
    batch.budget = groups.first().budget;
    for (int index = 0; index < batch.slots.size(); index++) {
      remove(batch.slots.entry(index));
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

  private void remove(int entry) {
    Group group = requireNonNull(groupOf.remove(entry));
    group.entries.remove(entry);
    if (group.entries.isEmpty()) {
      groups.remove(group);
    }
  }
}
