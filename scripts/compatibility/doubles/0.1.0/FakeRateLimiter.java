import io.sluice.RateLimiter;

/** A limiter that grants everything, as a user of 0.1.0 would write it. Frozen: do not edit. */
final class FakeRateLimiter implements RateLimiter {
  long spent;

  @Override
  public long tryAcquire(long cost) {
    spent += cost;
    return 0;
  }

  @Override
  public long burst() {
    return Long.MAX_VALUE;
  }
}
