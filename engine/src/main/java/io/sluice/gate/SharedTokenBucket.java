package io.sluice.gate;

import static java.util.Objects.requireNonNull;

import io.sluice.setup.TokenSource;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import org.agrona.concurrent.NanoClock;

/**
 * A token bucket that several batchers share. Whoever holds {@code busy} owns the bucket; one who
 * cannot get it soon is told to ask again, so a descheduled holder blocks nobody.
 */
public class SharedTokenBucket implements TokenSource {
  private static final long LARGEST = 1_000_000_000_000_000L;
  private static final Duration LONGEST = Duration.ofDays(365);
  private static final int SPINS = 256;
  private static final long CONTENDED_NANOS = 1_000;

  private final TokenBucket bucket;
  private final AtomicBoolean busy = new AtomicBoolean();

  protected SharedTokenBucket(long permits, Duration period, long burst, NanoClock clock) {
    checkRange("permits", permits);
    checkRange("burst", burst);
    if (period.isNegative() || period.isZero() || period.compareTo(LONGEST) > 0) {
      throw new IllegalArgumentException("period is " + period + "; allowed: 1 ns to 365 days");
    }
    bucket = new TokenBucket(permits, period.toNanos(), burst, requireNonNull(clock, "clock"));
  }

  private static void checkRange(String name, long value) {
    if (value < 1 || value > LARGEST) {
      throw new IllegalArgumentException(name + " is " + value + "; allowed: 1 to " + LARGEST);
    }
  }

  @Override
  public long tryAcquire(long cost) {
    if (cost < 1) {
      throw new IllegalArgumentException("cost is " + cost + "; it must be at least 1");
    }
    for (int spin = 0; spin < SPINS; spin++) {
      if (!busy.get() && busy.compareAndSet(false, true)) {
        try {
          return bucket.tryAcquire(cost);
        } finally {
          busy.setRelease(false);
        }
      }
      Thread.onSpinWait();
    }
    return CONTENDED_NANOS;
  }

  @Override
  public long burst() {
    return bucket.burst();
  }
}
