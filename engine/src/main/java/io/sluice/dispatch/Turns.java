package io.sluice.dispatch;

import static java.util.Objects.requireNonNull;

import io.sluice.backlog.Partition;
import io.sluice.backlog.Partitions;
import io.sluice.wait.Clock;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Lets partitions take turns, at a cost that does not grow with their number. One that may be due
 * stands in a line, one that is not has a timer, and one with nothing to remember is forgotten.
 */
final class Turns {
  /** A busy engine keeps so many idle partitions, which mostly get callers again at once. */
  private static final int MOST_IDLE = 1024;

  /**
   * An engine on the system clock keeps them up to so long, so that a trickle allocates nothing.
   */
  static final long KEEP_IDLE_NANOS = 500_000_000;

  private final Partitions partitions;
  private final long keepIdleNanos;

  /** When all the idle partitions are next forgotten. */
  private long sweepAt = Clock.NEVER;

  private final ArrayDeque<ScheduledPartition> line = new ArrayDeque<>();
  private final ArrayDeque<ScheduledPartition> idle = new ArrayDeque<>();
  private final TreeSet<ScheduledPartition> timers =
      new TreeSet<>(
          Comparator.<ScheduledPartition>comparingLong(partition -> partition.timerAt)
              .thenComparingInt(partition -> requireNonNull(partition.share).id));

  Turns(Partitions partitions, long keepIdleNanos) {
    this.keepIdleNanos = keepIdleNanos;
    this.partitions = partitions;
  }

  void changeAll() {
    partitions.all().forEach(partitions::change);
  }

  /** Puts the partitions that have changed, or whose time has come, at the end of the line. */
  void update(long now) {
    while (now >= nextTimer()) {
      partitions.change(timers.first());
      setTimer(timers.first(), Clock.NEVER);
    }
    for (Partition next = partitions.nextChanged(); next != null; next = partitions.nextChanged()) {
      ScheduledPartition partition = (ScheduledPartition) next;
      if (partition.hasCallers() && !partition.inLine) {
        partition.inLine = true;
        line.add(partition);
      } else if (!partition.hasCallers()) {
        rest(partition, now);
      }
    }
  }

  private void rest(ScheduledPartition partition, long now) {
    long expiresAt = partition.expiresAt();
    setTimer(partition, expiresAt > now ? expiresAt : Clock.NEVER);
    if (!partition.idle) {
      partition.idle = true;
      idle.add(partition);
    }
  }

  /** Forgets the idle partitions beyond the bound, or all if it is time; returns when that is. */
  long forgetIdle(long now) {
    if (sweepAt == Clock.NEVER && !idle.isEmpty()) {
      sweepAt = Clock.after(now, keepIdleNanos);
    }
    boolean all = now >= sweepAt;
    sweepAt = all ? Clock.NEVER : sweepAt;
    while (!line.isEmpty() && !line.element().hasCallers()) {
      line.remove().inLine = false;
    }
    while (idle.size() > (all ? 0 : MOST_IDLE)) {
      ScheduledPartition partition = idle.remove();
      partition.idle = false;
      // One that has had work since is put here again when it next rests.
      if (!partition.hasCallers()
          && !partition.changed()
          && partition.running == 0
          && partition.timerAt == Clock.NEVER) {
        if (partition.inLine) {
          line.remove(partition);
        }
        partitions.close(partition);
      } else if (!partition.hasCallers()) {
        // A pause or a spent quota can keep it for hours.
        partition.trim();
      }
    }
    return sweepAt;
  }

  /** Whose turn it is, if anybody's. */
  @Nullable ScheduledPartition first() {
    return line.peek();
  }

  /** The partitions that may be due. */
  Iterable<ScheduledPartition> line() {
    return line;
  }

  /** The first has had its turn, and goes to the end of the line. */
  void rotate() {
    line.add(line.remove());
  }

  /** The first is not due before a time, unless it changes. */
  void dismiss(long until) {
    ScheduledPartition partition = line.remove();
    partition.inLine = false;
    // A timer that is too early only costs a look, which is less than to move it for each batch.
    if (until < partition.timerAt) {
      setTimer(partition, until);
    }
  }

  void wipe() {
    line.clear();
    idle.clear();
    timers.clear();
  }

  long nextTimer() {
    return timers.isEmpty() ? Clock.NEVER : timers.first().timerAt;
  }

  private void setTimer(ScheduledPartition partition, long time) {
    if (partition.timerAt != Clock.NEVER) {
      timers.remove(partition);
    }
    partition.timerAt = time;
    if (time != Clock.NEVER) {
      timers.add(partition);
    }
  }
}
