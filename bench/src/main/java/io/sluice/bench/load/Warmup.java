package io.sluice.bench.load;

import java.time.Duration;
import java.util.function.LongSupplier;

/**
 * Waits for the time asked for, and then for the JIT. Where busy threads hold every core the JIT
 * takes seconds, and a latency measured meanwhile is that of the scheduler's time slices.
 */
public final class Warmup {
  /** The process's CPU time moves in steps of 10 ms. */
  private static final long SLICE_NANOS = 300_000_000;

  private static final int BUSY_FROM_ONE_PART_IN = 10;
  private static final int MOST_EXTRA_LENGTHS = 5;
  private static final Duration MOST_EXTRA = Duration.ofSeconds(5);

  interface Sleeper {
    void sleep(long nanos) throws InterruptedException;
  }

  private Warmup() {}

  /** Returns how long a warm-up can come to take. */
  public static Duration longest(Duration asked) {
    Duration extra = asked.multipliedBy(MOST_EXTRA_LENGTHS);
    return asked.plus(extra.compareTo(MOST_EXTRA) < 0 ? extra : MOST_EXTRA);
  }

  static void await(Duration asked, LongSupplier clock, LongSupplier jvmCpu, Sleeper sleeper)
      throws InterruptedException {
    long start = clock.getAsLong();
    long end = start + longest(asked).toNanos();
    long slice = Math.min(asked.toNanos(), SLICE_NANOS);
    sleeper.sleep(asked.toNanos() - slice);
    boolean busy = true;
    for (long now = clock.getAsLong(); busy && end - now > 0; now = clock.getAsLong()) {
      long before = jvmCpu.getAsLong();
      sleeper.sleep(Math.min(slice, end - now));
      busy = BUSY_FROM_ONE_PART_IN * (jvmCpu.getAsLong() - before) > slice;
    }
  }
}
