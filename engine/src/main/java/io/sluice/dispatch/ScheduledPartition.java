package io.sluice.dispatch;

import io.sluice.admission.Share;
import io.sluice.backlog.Partition;
import io.sluice.backlog.Partitions;
import io.sluice.gate.Quota;
import io.sluice.setup.EngineSettings;
import io.sluice.wait.Clock;
import java.util.List;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** A partition with all that says when its next batch may start. */
public final class ScheduledPartition extends Partition {
  /** The groups of entries that wait for another try, by when they are due. */
  final TreeSet<RetryQueue.Group> retries = new TreeSet<>(RetryQueue.BY_DUE_TIME);

  /** When the first of them is due. To ask the set would take two more cache lines at each turn. */
  long nextRetryAt = Clock.NEVER;

  /** Its batches that count against {@code partition.workers}, and those that will free room. */
  int running;

  int inFlight;

  /** The end of the pause that its back end has asked for. */
  long pausedUntil;

  /** Its quota, the limits that it was made for, and when it is worth asking again. */
  private @Nullable Quota quota;

  private List<EngineSettings.Window> windows = List.of();
  long quotaOpensAt;

  /** The number of the last wait for the engine's quota that was for its batch. */
  long quotaWait;

  // Fresher work was started in place of the entries up to this sequence and before this time.
  private long passedOverThrough = -1;
  private long passedOverBefore;

  /**
   * Whether its last turn found no entry to start, so that the next arrival would begin a batch.
   */
  boolean hasOnlyShed;

  // Kept by Turns.
  boolean idle;
  long timerAt = Clock.NEVER;

  public ScheduledPartition(Partitions owner, @Nullable Share share) {
    super(owner, share);
  }

  Quota quota(List<EngineSettings.Window> limits) {
    if (quota == null) {
      quota = new Quota();
    }
    if (!windows.equals(limits)) {
      windows = limits;
      quota.reconfigure(limits);
    }
    return quota;
  }

  /** When it will have nothing left to remember, if no caller comes. */
  long expiresAt() {
    return Math.max(pausedUntil, quota == null ? 0 : quota.emptyAt());
  }

  void passOver(long throughSequence, long beforeTime) {
    passedOverThrough = Math.max(passedOverThrough, throughSequence);
    passedOverBefore = Math.max(passedOverBefore, beforeTime);
  }

  void forgetPassedOver() {
    passedOverThrough = -1;
    passedOverBefore = 0;
  }

  /** Whether a waiting entry, whose newest caller came at this time, has been shed. */
  public boolean passedOver(long sequence, long lastArrival) {
    return sequence <= passedOverThrough && lastArrival < passedOverBefore;
  }
}
