package io.sluice.wait;

/**
 * The mean of about the last 32 values, for one thread at a time. A large one counts for no more
 * than a cap, so that one pause of the JVM or of the thread does not pass for a change in the work.
 */
public final class MovingAverage {
  private static final int WEIGHT_BITS = 5;

  private final long cap;
  private long sum;

  public MovingAverage(long cap) {
    this.cap = cap;
  }

  public void record(long value) {
    sum += Math.max(0, Math.min(value, cap)) - mean();
  }

  public long mean() {
    return sum >> WEIGHT_BITS;
  }
}
