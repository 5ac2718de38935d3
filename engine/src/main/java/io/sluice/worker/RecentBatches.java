package io.sluice.worker;

import io.sluice.wait.Clock;
import io.sluice.wait.MovingAverage;
import io.sluice.wait.Standby;

/** What batches have lately been like, which says whether another thread is worth its wake-up. */
public final class RecentBatches {
  /** About how long a parked thread takes to get going. */
  private static final long WAKE_UP_NANOS = 25_000;

  /** With so many callers in each batch, arrivals are waiting whenever a worker comes back. */
  private static final int BUSY_CALLERS = 16;

  private static final long LONGEST_GAP_NANOS = 16 * WAKE_UP_NANOS;

  /** A longer call counts for no more than this in the mean, and is a stall. */
  private static final long LONGEST_CALL_NANOS = 16 * WAKE_UP_NANOS;

  /** A stall counts for so many times its length, so at most that part of the time is lost. */
  private static final int STALL_MEMORY = 16;

  private final MovingAverage handlerNanos = new MovingAverage(LONGEST_CALL_NANOS);
  private final MovingAverage callers = new MovingAverage(4 * BUSY_CALLERS);

  /** By how much the time between two ends falls short of the longest; at first by nothing. */
  private final MovingAverage shortfallNanos = new MovingAverage(LONGEST_GAP_NANOS);

  private long lastEndedAt;
  private long stallCountsUntil;

  public void record(long startedAt, long endedAt, int batchCallers) {
    handlerNanos.record(endedAt - startedAt);
    callers.record(batchCallers);
    shortfallNanos.record(LONGEST_GAP_NANOS - (endedAt - lastEndedAt));
    lastEndedAt = endedAt;
    if (endedAt - startedAt > LONGEST_CALL_NANOS) {
      // The standby would have cut a longer wait short.
      long stall = Math.min(endedAt - startedAt, Standby.TICK_NANOS);
      stallCountsUntil = Math.max(stallCountsUntil, Clock.after(endedAt, STALL_MEMORY * stall));
    }
  }

  /** Whether a worker is back from the handler before another thread could wake. */
  public boolean areQuick() {
    return handlerNanos.mean() < WAKE_UP_NANOS;
  }

  /**
   * Whether arrivals can be left to a worker that is in the handler: calls are quick, and so many
   * that to wake another would be most of their cost. Where batches are small, a handler that
   * stalls now and then, as a cache does at a miss, needs its other workers however low its mean
   * is.
   */
  public boolean areWorthWaitingFor() {
    return areQuick()
        && (callers.mean() >= BUSY_CALLERS || (areFrequent() && lastEndedAt >= stallCountsUntil));
  }

  /** Whether they end less than two wake-ups apart on average, so that deliveries must be short. */
  public boolean areFrequent() {
    return LONGEST_GAP_NANOS - shortfallNanos.mean() < 2 * WAKE_UP_NANOS;
  }
}
