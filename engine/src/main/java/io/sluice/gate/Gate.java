package io.sluice.gate;

import io.sluice.metrics.Count;
import io.sluice.setup.Context;
import io.sluice.setup.EngineSettings;
import io.sluice.setup.EngineSettings.RateUnit;
import io.sluice.setup.TokenSource;
import io.sluice.wait.Clock;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Charges batches to the rate limit, and remembers when to ask again. The batcher's. */
public final class Gate {
  private static final long PAUSE_AFTER_ERROR_NANOS = 100_000_000;

  private final Context context;
  private final Consumer<Throwable> onLimiterError;
  private final long limiterBurst;
  private final Quota quota = new Quota();
  private List<EngineSettings.Window> windows = List.of();
  private @Nullable TokenSource source;
  private EngineSettings.@Nullable Rate rate;
  private RateUnit unit = RateUnit.BATCHES;
  private long burst = EngineSettings.OFF;
  private long opensAt;

  /**
   * Makes a gate.
   *
   * @param onLimiterError takes what the user's limiter throws
   */
  public Gate(Context context, Consumer<Throwable> onLimiterError) {
    this.onLimiterError = onLimiterError;
    this.context = context;
    this.source = context.code().limiter();
    this.limiterBurst = source == null ? EngineSettings.OFF : source.burst();
    if (limiterBurst < 1) {
      throw new IllegalArgumentException(
          "the rate limiter's burst is " + limiterBurst + "; it must be at least 1");
    }
  }

  /** The engine's own quota, which its user checks and charges. */
  public Quota quota() {
    return quota;
  }

  public void reconfigure(
      EngineSettings.Rate next, List<EngineSettings.Window> nextWindows, long now) {
    if (next.equals(rate) && nextWindows.equals(windows)) {
      return;
    }
    open(now);
    windows = nextWindows;
    quota.reconfigure(windows);
    if (next.equals(rate)) {
      return;
    }
    rate = next;
    unit = next.unit();
    if (context.code().limiter() != null) {
      burst = limiterBurst;
    } else if (next.permits() == EngineSettings.OFF) {
      source = null;
      burst = EngineSettings.OFF;
    } else {
      burst = next.burst();
      var bucket = new TokenBucket(next.permits(), next.periodNanos(), burst, context.clock()::now);
      if (source instanceof TokenBucket old) {
        bucket.succeed(old);
      }
      source = bucket;
    }
  }

  /** The most entries that the burst can pay for. */
  public long sizeLimit() {
    return unit == RateUnit.ITEMS ? burst : EngineSettings.OFF;
  }

  /** The most weight that the burst can pay for. */
  public long weightLimit() {
    return unit == RateUnit.WEIGHT ? burst : EngineSettings.OFF;
  }

  /** Whether every batch passes without paying. */
  public boolean isFree() {
    return source == null;
  }

  /** There is no point in asking before this time. */
  public long opensAt() {
    return opensAt;
  }

  /** Pays for a batch, or sets {@link #opensAt}. */
  public boolean pay(int entries, long weight) {
    TokenSource tokens = source;
    if (tokens == null) {
      return true;
    }
    long cost = unit.cost(entries, weight);
    // Read first: a wait that counted from a later reading would end late.
    long now = context.clock().now();
    long waitNanos = cost == 0 ? 0 : ask(tokens, cost);
    if (waitNanos == 0) {
      return true;
    }
    close(Clock.after(now, Math.max(1, waitNanos)), now);
    return false;
  }

  /** Lets no batch start before a time. */
  public void close(long until, long now) {
    opensAt = until;
    // In this order, a reader in between sees too little time and never too much.
    context.metrics().set(Count.THROTTLED_UNTIL, opensAt);
    context.metrics().add(Count.THROTTLED_NANOS, opensAt - now);
  }

  /** Takes back the last {@link #close}. */
  public void open(long now) {
    if (opensAt > now) {
      context.metrics().add(Count.THROTTLED_NANOS, now - opensAt);
      context.metrics().set(Count.THROTTLED_UNTIL, 0);
    }
    opensAt = 0;
  }

  private long ask(TokenSource tokens, long cost) {
    if (context.code().limiter() == null) {
      return tokens.tryAcquire(cost);
    }
    try {
      return tokens.tryAcquire(cost);
    } catch (Throwable e) {
      onLimiterError.accept(e);
      return PAUSE_AFTER_ERROR_NANOS;
    }
  }
}
