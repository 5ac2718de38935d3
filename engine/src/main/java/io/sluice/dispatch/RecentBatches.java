package io.sluice.dispatch;

import io.sluice.wait.MovingAverage;

/** What batches have lately been like, which says whether another thread is worth its wake-up. */
public final class RecentBatches {
  /** About how long a parked thread takes to get going. */
  private static final long WAKE_UP_NANOS = 25_000;

  /** With so many callers in each batch, arrivals are waiting whenever a worker comes back. */
  private static final int BUSY_CALLERS = 16;

  private static final long LONGEST_GAP_NANOS = 16 * WAKE_UP_NANOS;

  private final MovingAverage handlerNanos = new MovingAverage(16 * WAKE_UP_NANOS);
  private final MovingAverage callers = new MovingAverage(4 * BUSY_CALLERS);

  /** By how much the time between two ends falls short of the longest; at first by nothing. */
  private final MovingAverage shortfallNanos = new MovingAverage(LONGEST_GAP_NANOS);

  private long lastEndedAt;

  void record(long startedAt, long endedAt, int batchCallers) {
    handlerNanos.record(endedAt - startedAt);
    callers.record(batchCallers);
    shortfallNanos.record(LONGEST_GAP_NANOS - (endedAt - lastEndedAt));
    lastEndedAt = endedAt;
  }

  /** Whether a worker is back from the handler before another thread could wake. */
  public boolean areQuick() {
    return handlerNanos.mean() < WAKE_UP_NANOS;
  }

  /** Whether they are also so many that waking a worker for each would be most of their cost. */
  boolean areQuickAndBusy() {
    return areQuick() && callers.mean() >= BUSY_CALLERS;
  }

  /** Whether they end less than two wake-ups apart on average, so that deliveries must be short. */
  boolean areFrequent() {
    return LONGEST_GAP_NANOS - shortfallNanos.mean() < 2 * WAKE_UP_NANOS;
  }
}
