package io.sluice.wait;

/**
 * The recent mean of some durations, for one thread at a time. A long one counts for no more than a
 * cap, so that one pause of the JVM or of the thread does not pass for a change in the work.
 */
public final class MovingAverage {
  private static final int WEIGHT_BITS = 5;

  private final long capNanos;
  private long meanNanos;

  public MovingAverage(long capNanos) {
    this.capNanos = capNanos;
  }

  public void record(long nanos) {
    meanNanos += (Math.min(nanos, capNanos) - meanNanos) >> WEIGHT_BITS;
  }

  /** Takes every recent duration to have reached the cap. */
  public void saturate() {
    meanNanos = capNanos;
  }

  public long nanos() {
    return meanNanos;
  }
}
