package io.sluice.simulation;

import static java.time.Duration.ofNanos;

import io.sluice.SluiceConfig;
import io.sluice.SluiceConfig.RateUnit;
import io.sluice.SluiceConfig.Wait;

/** The settings that a running engine can change. Times are in nanoseconds; no rate is null. */
record Limits(
    int maxSize,
    long maxWeight,
    long linger,
    long quiet,
    int workers,
    Rate rate,
    int attempts,
    long backoff,
    long maxBackoff,
    boolean isolate,
    long itemTimeout,
    long handlerTimeout,
    Waits waits,
    Bounds bounds) {
  /** Out of any run's reach, and still safe to add to. */
  static final long OFF = Long.MAX_VALUE / 4;

  record Rate(long permits, long period, long burst, RateUnit unit) {
    long cost(int entries, long weight) {
      return Limits.cost(unit, entries, weight);
    }
  }

  static long cost(RateUnit unit, long entries, long weight) {
    return unit == RateUnit.BATCHES ? 1 : unit == RateUnit.ITEMS ? entries : weight;
  }

  record Waits(Wait batcher, Wait workers, Wait completer) {
    static final Waits BLOCKING = new Waits(Wait.BLOCKING, Wait.BLOCKING, Wait.BLOCKING);

    static Waits draw(Dice dice) {
      return new Waits(drawOne(dice), drawOne(dice), drawOne(dice));
    }

    private static Wait drawOne(Dice dice) {
      return dice.oneIn(2) ? Wait.BLOCKING : dice.oneOf(Wait.values());
    }

    boolean allBlock() {
      return equals(BLOCKING);
    }
  }

  /** Draws the first limits, or those that follow the previous ones. */
  static Limits draw(Dice dice, Scenario scenario, Limits previous) {
    long unit = scenario.unit();
    long linger = scenario.sparse() ? 0 : unit * dice.pick(0, 0, 2, 5, 12, 1000);
    int maxSize = scenario.big() ? dice.pick(1, 7, 300, 700) : dice.pick(1, 2, 3, 4, 7, 20);
    int workers = scenario.bursts() && !dice.oneIn(4) ? 1 : dice.pick(1, 1, 2, 3);
    Waits waits = scenario.variesWaits() && !dice.oneIn(3) ? Waits.draw(dice) : Waits.BLOCKING;
    Bounds bounds = Bounds.draw(dice, scenario, previous == null ? null : previous.bounds);
    if (scenario.plain()) {
      return new Limits(
          maxSize, OFF, linger, OFF, workers, null, 1, 0, 0, false, OFF, OFF, waits, bounds);
    }
    long quiet = !scenario.sparse() && dice.oneIn(5) ? unit * dice.between(1, 4) : OFF;
    long backoff = unit * dice.pick(0, 2, 6);
    boolean keepsRate = previous != null && (scenario.sharedLimiter() || dice.oneIn(2));
    // Which items a new timeout.item covers depends on where each is at that moment.
    boolean keepsTimeout = previous != null && (scenario.exact() || scenario.longTimeout());
    return new Limits(
        maxSize,
        scenario.weighs() && !dice.oneIn(3) ? dice.between(1, 14) : OFF,
        linger,
        linger == 0 || quiet <= linger ? quiet : OFF,
        workers,
        keepsRate ? previous.rate : drawRate(dice, scenario),
        dice.pick(1, 1, 2, 4),
        backoff,
        backoff * dice.pick(1, 3, 100),
        dice.oneIn(scenario.features().outage() ? 2 : 6),
        keepsTimeout ? previous.itemTimeout : drawItemTimeout(dice, scenario),
        dice.oneIn(4) ? unit * dice.between(1, 8) : OFF,
        waits,
        bounds);
  }

  private static long drawItemTimeout(Dice dice, Scenario scenario) {
    if (scenario.longTimeout()) {
      return 1_000_000_000L + dice.pick(0, 7_000_000, 250_000_000);
    }
    return scenario.features().overloaded() || dice.oneIn(scenario.sparse() ? 2 : 5)
        ? scenario.unit() * dice.between(1, 25)
        : OFF;
  }

  private static Rate drawRate(Dice dice, Scenario scenario) {
    if (!scenario.sharedLimiter() && !dice.oneIn(scenario.sparse() ? 20 : 4)) {
      return null;
    }
    RateUnit unit = scenario.drawRateUnit(dice);
    return new Rate(
        dice.between(1, 5), scenario.unit() * dice.between(1, 9), dice.pick(1, 2, 3, 8), unit);
  }

  long sizeLimit() {
    return Math.min(maxSize, mostInOneBatch(RateUnit.ITEMS));
  }

  long weightLimit() {
    return Math.min(maxWeight, mostInOneBatch(RateUnit.WEIGHT));
  }

  private long mostInOneBatch(RateUnit unit) {
    return Math.min(rate != null && rate.unit == unit ? rate.burst : OFF, bounds.most(unit));
  }

  boolean repeats() {
    return attempts > 1 || isolate;
  }

  /** Whether one thread's items run in the order submitted (promise 2). */
  boolean keepsOrder() {
    return workers == 1 && !repeats();
  }

  /** With a quiet time, a linger of zero sets no cap. */
  long longestLinger() {
    return linger == 0 && quiet != OFF ? OFF : linger;
  }

  long longestBackoff(int failedTries) {
    return Math.min(maxBackoff, backoff << Math.max(0, failedTries - 1));
  }

  SluiceConfig applyTo(SluiceConfig fixed, boolean sharedLimiter) {
    SluiceConfig config =
        bounds
            .applyTo(fixed)
            .withMaxBatchSize(maxSize)
            .withLinger(ofNanos(linger))
            .withWorkers(workers)
            .withRetryAttempts(attempts)
            .withRetryBackoff(ofNanos(backoff))
            .withRetryMaxBackoff(ofNanos(maxBackoff))
            .withRetryIsolate(isolate)
            .withBatcherWait(waits.batcher)
            .withWorkerWait(waits.workers)
            .withCompleterWait(waits.completer);
    config = maxWeight == OFF ? config : config.withMaxBatchWeight(maxWeight);
    config = quiet == OFF ? config : config.withQuiet(ofNanos(quiet));
    config = itemTimeout == OFF ? config : config.withItemTimeout(ofNanos(itemTimeout));
    config = handlerTimeout == OFF ? config : config.withHandlerTimeout(ofNanos(handlerTimeout));
    config = rate == null ? config : config.withRateUnit(rate.unit);
    return rate == null || sharedLimiter
        ? config
        : config.withRateLimit(rate.permits, ofNanos(rate.period)).withRateBurst(rate.burst);
  }
}
