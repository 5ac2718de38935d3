package io.sluice.simulation;

import io.sluice.PushbackException;
import io.sluice.SluiceConfig;
import io.sluice.SluiceConfig.Overflow;
import io.sluice.SluiceConfig.Producers;
import io.sluice.SluiceConfig.RateUnit;
import io.sluice.SluiceConfig.SameKey;
import io.sluice.SluiceConfig.Threading;

/**
 * What a seed fixes for a whole run.
 *
 * @param exact whether the model can know each cut: a worker begins its batch at once, and nothing
 *     happens in the middle of the batcher's step or of a submission. The other runs have all those
 *     races, and are held to the rules that do not depend on the moment of a cut
 * @param plain whether it keeps to size, linger and workers, as most engines do, and so to the
 *     paths that are tuned most
 * @param sparse whether its callers mostly find the engine empty, and nothing keeps such a one from
 *     starting at once
 * @param big whether it has thousands of items, which cross the engine's runs and segments
 * @param bursts whether its items come by the dozen, so that the batcher places them in bulk
 * @param hashCodes how many the keys share among them
 * @param systemClock whether the engine takes the clock for the system's, and callers skip reading
 *     it
 * @param unit the nanoseconds of which all durations are small multiples
 * @param faults the chance in percent of each kind of fault in user code
 * @param pauses the chance in percent that the world goes on during a handler or a callback
 * @param longTimeout whether {@code timeout.item} is so long that callers do not read the clock for
 *     it. The model cannot know when it fires, so the run is not exact; but time passes only while
 *     no thread wants a step, so that any lateness is the engine's
 * @param variesWaits whether some stages have a wait strategy that is not {@code blocking}
 * @param refusesThreads whether some threads cannot be started
 */
record Scenario(
    boolean exact,
    boolean plain,
    boolean sparse,
    boolean big,
    boolean bursts,
    Threading threading,
    boolean async,
    Policy policy,
    boolean keyFunction,
    SameKey sameKey,
    boolean weighs,
    boolean ownRetryOn,
    boolean executor,
    boolean sharedLimiter,
    int ringSize,
    Producers producers,
    Overflow overflow,
    int keys,
    int hashCodes,
    boolean systemClock,
    long origin,
    long unit,
    int faults,
    int pauses,
    boolean longTimeout,
    boolean variesWaits,
    boolean refusesThreads,
    Features features) {

  enum Policy {
    KEEP_FIRST,
    KEEP_LAST,
    MERGE,
    KEEP_ALL
  }

  /** Draws a scenario; one without {@link Features} takes no roll of the dice for them. */
  static Scenario draw(Dice dice, boolean withFeatures, boolean sparse) {
    Policy policy = dice.oneOf(Policy.values());
    boolean keyFunction = dice.oneIn(2);
    SameKey sameKey = dice.oneOf(SameKey.WAIT, SameKey.WAIT, SameKey.JOIN, SameKey.OVERLAP);
    if ((policy == Policy.KEEP_ALL || sparse) && sameKey == SameKey.JOIN) {
      sameKey = SameKey.WAIT;
    }
    boolean plain = dice.oneIn(4);
    Threading threading =
        sparse || dice.percent(60)
            ? Threading.DEDICATED
            : dice.oneOf(Threading.SHARED, Threading.MANUAL);
    boolean longTimeout = !plain && threading == Threading.DEDICATED && dice.oneIn(12);
    boolean exact = !longTimeout && !dice.oneIn(3);
    boolean refusesThreads = !exact && !longTimeout && dice.oneIn(3);
    // The pause after a refused thread is fixed, and must not span millions of other deadlines.
    long unit =
        longTimeout ? 50_000_000 : refusesThreads ? 1_000_000 : dice.pick(1, 1_000, 1_000_000);
    int scale = plain && !sparse ? dice.below(200) : -1;
    boolean big = scale == 0;
    boolean bursts = scale > 0 && scale <= 60;
    Features features = withFeatures && !big ? Features.draw(dice, plain) : Features.NONE;
    return new Scenario(
        exact,
        plain,
        sparse,
        big,
        bursts,
        threading,
        !sparse && dice.oneIn(3),
        policy,
        keyFunction,
        sameKey,
        !plain && !sparse && dice.oneIn(2),
        dice.percent(exact ? 33 : 75),
        dice.oneIn(5),
        !plain && !sparse && dice.oneIn(12),
        big ? 1024 : drawRingSize(dice, plain, bursts),
        dice.oneIn(4) ? Producers.SINGLE : Producers.MULTI,
        dice.oneOf(Overflow.values()),
        big ? dice.pick(200, 3000) : dice.pick(1, 2, 4, 8, 16, 40) * (bursts ? 5 : 1),
        dice.pick(1, 3, 11, Integer.MAX_VALUE, Integer.MAX_VALUE),
        plain || longTimeout || dice.oneIn(3),
        dice.oneOf(0L, -7 * unit, Long.MAX_VALUE - 9 * unit, Long.MIN_VALUE),
        unit,
        bursts || features.any() ? dice.pick(0, 20, bursts ? 40 : 20) : dice.pick(0, 0, 4, 20),
        features.overloaded() ? 80 : dice.pick(0, 15, 50),
        longTimeout,
        dice.oneIn(4),
        refusesThreads,
        features);
  }

  RateUnit drawRateUnit(Dice dice) {
    return weighs ? dice.oneOf(RateUnit.values()) : dice.oneOf(RateUnit.BATCHES, RateUnit.ITEMS);
  }

  /** Every partition has the same keys, and the model counts them apart. */
  int keysInAll() {
    return keys * features.queues();
  }

  private static int drawRingSize(Dice dice, boolean plain, boolean bursts) {
    if (bursts) {
      return dice.pick(16, 16, 32, 64, 128);
    }
    return plain ? dice.pick(8, 64, 128) : dice.pick(1, 2, 4, 8, 16, 64, 64, 128);
  }

  boolean isDedicated() {
    return threading == Threading.DEDICATED;
  }

  /** Whether the world may go on in the middle of the batcher's step or of a submission. */
  boolean races() {
    return !exact && !longTimeout;
  }

  boolean dedupes() {
    return policy != Policy.KEEP_ALL;
  }

  boolean joins() {
    return sameKey == SameKey.JOIN;
  }

  /** Whether a key may be in only one running batch. */
  boolean exclusive() {
    return (dedupes() || keyFunction) && sameKey != SameKey.OVERLAP;
  }

  /** Whether a batch may be halved for a throw; null stands for one of the engine's making. */
  boolean isolates(Throwable error) {
    return features.ownIsolateOn()
        ? error instanceof Fault fault ? fault.kind == Fault.Kind.LASTING : error instanceof Error
        : !(error instanceof PushbackException);
  }

  /** Whether a failure earns another attempt; null stands for one of the engine's making. */
  boolean retries(Object error) {
    if (error instanceof PushbackException) {
      return !Advice.isTooLarge(error);
    }
    return ownRetryOn
        ? error instanceof Fault fault && fault.kind == Fault.Kind.PASSING
        : !(error instanceof Error);
  }

  SluiceConfig config() {
    return SluiceConfig.defaults()
        .withThreading(threading)
        .withSameKey(sameKey)
        .withRingSize(ringSize)
        .withProducers(producers)
        .withOverflow(overflow);
  }
}
