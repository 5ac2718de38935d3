package io.sluice.bench.soak;

import io.sluice.SluiceConfig;
import io.sluice.SluiceConfig.Overflow;
import io.sluice.SluiceConfig.Producers;
import io.sluice.SluiceConfig.RateUnit;
import io.sluice.SluiceConfig.SameKey;
import io.sluice.SluiceConfig.Threading;
import io.sluice.SluiceConfig.Wait;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.SplittableRandom;

/**
 * One engine's settings and what is done to it, all drawn from the run's seed and a number.
 *
 * @param number from 1; 0 is the resident engine, which lives as long as the run
 * @param seed for the choices of the scenario's threads
 * @param rough small rings, many faults and every feature, in place of high volume
 * @param handover a rough scenario in which workers borrow the batcher's and the completer's roles,
 *     user code is slow at times, and some callers wait for each outcome
 */
record Scenario(
    int number,
    long seed,
    boolean rough,
    boolean handover,
    SluiceConfig config,
    Dedupe dedupe,
    int producers,
    int keys,
    boolean async,
    boolean completionExecutor,
    Ending ending,
    BackEnd backEnd) {
  static final int MOST_ATTEMPTS = 3;

  private static final Threading[] THREADINGS = Threading.values();
  private static final Wait[] WAITS = Wait.values();
  private static final int COMBINATIONS = THREADINGS.length * WAITS.length;

  private static final int HANDOVERS = 10;

  /**
   * So many scenarios hold every threading mode with every wait strategy, rough and not, and then
   * those of the handover.
   */
  static final int ROUND = 2 * COMBINATIONS + HANDOVERS;

  enum Dedupe {
    KEEP_FIRST,
    KEEP_LAST,
    MERGE,
    KEEP_ALL
  }

  enum Ending {
    /** The callers stop, and every outcome must come without a flush or close to wake anyone. */
    DRAINED,
    /** Closed under load. */
    CLOSED,
    /** Closed under load, with next to no time. */
    FORCED
  }

  static Scenario of(long runSeed, int number) {
    var random = new SplittableRandom(new SplittableRandom(runSeed).nextLong() + number);
    return number == 0 ? resident(random) : passing(number, random);
  }

  private static Scenario resident(SplittableRandom random) {
    SluiceConfig config =
        SluiceConfig.defaults()
            .withName("resident")
            .withRetryAttempts(2)
            .withRetryBackoff(micros(100));
    return new Scenario(
        0,
        random.nextLong(),
        false,
        false,
        tuneForVolume(config, random),
        Dedupe.KEEP_FIRST,
        1,
        4_096,
        false,
        false,
        Ending.CLOSED,
        BackEnd.PLAIN);
  }

  private static Scenario passing(int number, SplittableRandom random) {
    int place = (number - 1) % ROUND;
    int combination = place % COMBINATIONS;
    boolean handover = place >= 2 * COMBINATIONS;
    boolean rough = handover || place < COMBINATIONS;
    int producers = random.nextInt(1, rough ? 5 : 3);
    Dedupe dedupe = pick(random, Dedupe.values());
    SameKey sameKey = pick(random, SameKey.values());
    if (dedupe == Dedupe.KEEP_ALL && sameKey == SameKey.JOIN) {
      sameKey = SameKey.WAIT; // The two clash.
    }
    SluiceConfig config =
        SluiceConfig.defaults()
            .withName("scenario-" + number)
            .withThreading(
                handover ? Threading.DEDICATED : THREADINGS[combination % THREADINGS.length])
            .withWaitStrategy(handover ? Wait.BLOCKING : WAITS[combination / THREADINGS.length])
            .withProducers(
                producers == 1 && random.nextBoolean() ? Producers.SINGLE : Producers.MULTI)
            .withSameKey(sameKey);
    if (handover) {
      config = tuneForHandover(roughen(config, random), random);
    } else if (rough) {
      config = tuneRoughly(roughen(config, random), random);
    } else {
      config = tuneForVolume(config, random);
    }
    BackEnd backEnd = rough ? BackEnd.rough(config.ringSize(), random) : BackEnd.forVolume(random);
    if (isBare(handover, number)) {
      backEnd = backEnd.withoutTenantsOrSizes();
      config = bare(config);
    } else if (rough) {
      config = backEnd.bound(config, random);
    }
    return new Scenario(
        number,
        random.nextLong(),
        rough,
        handover,
        config,
        dedupe,
        producers,
        rough ? Math.max(2, config.ringSize() / 4) << random.nextInt(6) : 4_096,
        random.nextInt(3) == 0 && !isBare(handover, number),
        random.nextInt(4) == 0,
        pick(random, Ending.values()),
        backEnd);
  }

  /** Every other handover scenario has nothing that keeps a lone caller from starting at once. */
  private static boolean isBare(boolean handover, int number) {
    return handover && number % 2 == 0;
  }

  private static SluiceConfig bare(SluiceConfig config) {
    return config
        .withLinger(Duration.ZERO)
        .withoutQuiet()
        .withoutRateLimit()
        .withRateUnit(RateUnit.BATCHES)
        .withoutMaxBatchWeight();
  }

  boolean hasWeigher() {
    return rough && !isBare(handover, number);
  }

  /** Whether a caller may ever time out. */
  boolean timesOut() {
    return handover || config.itemTimeout().isPresent() || config.handlerTimeout().isPresent();
  }

  /** The engine's weigher. Without a quota to refuse it, a heavy item would stop the rate limit. */
  long weigh(Ticket ticket) {
    return ticket.trap == Ticket.Trap.HEAVY && BackEnd.hasWeightQuota(config)
        ? 1_000_000
        : ticket.key % 3;
  }

  /** Gives settings to change to under load. */
  SluiceConfig retuned(SplittableRandom random) {
    if (!rough) {
      return tuneForVolume(config, random);
    }
    SluiceConfig retuned =
        BackEnd.tighten(
            handover ? tuneForHandover(config, random) : tuneRoughly(config, random), random);
    retuned = isBare(handover, number) ? bare(retuned) : retuned;
    return switch (random.nextInt(8)) {
      case 0 -> retuned.withProducerWait(pick(random, WAITS));
      case 1 -> retuned.withBatcherWait(pick(random, WAITS));
      case 2 -> retuned.withWorkerWait(pick(random, WAITS));
      case 3 -> retuned.withCompleterWait(pick(random, WAITS));
      default -> retuned;
    };
  }

  /** Picks what stays for the engine's life, and so says which errors callers may see. */
  private static SluiceConfig roughen(SluiceConfig base, SplittableRandom random) {
    SluiceConfig config = base.withRingSize(8 << random.nextInt(8));
    config =
        switch (random.nextInt(5)) {
          case 0 -> config.withOverflow(Overflow.REJECT);
          case 1 -> config.withOverflowTimeout(micros(random.nextInt(10, 2_000)));
          default -> config;
        };
    if (random.nextInt(3) == 0) {
      config = config.withItemTimeout(micros(random.nextInt(200, 10_000)));
    }
    if (random.nextInt(3) == 0) {
      config = config.withHandlerTimeout(micros(random.nextInt(200, 5_000)));
    }
    return config;
  }

  /** Limits are in proportion to the ring, so that a full engine drains in moments. */
  private static SluiceConfig tuneRoughly(SluiceConfig base, SplittableRandom random) {
    int size = Math.max(1, (2 * base.ringSize()) >> random.nextInt(5));
    int lingerMicros = random.nextBoolean() ? 0 : random.nextInt(50, 1_000);
    SluiceConfig config =
        base.withMaxBatchSize(size)
            .withLinger(micros(lingerMicros))
            .withWorkers(random.nextInt(1, 5))
            .withRetryAttempts(random.nextInt(MOST_ATTEMPTS) + 1)
            .withRetryBackoff(micros(random.nextInt(10, 500)))
            .withRetryMaxBackoff(micros(1_000))
            .withRetryIsolate(random.nextBoolean())
            .withoutQuiet()
            .withoutMaxBatchWeight()
            .withoutRateLimit();
    if (random.nextInt(4) == 0) {
      config = config.withQuiet(micros(random.nextInt(10, 50)));
    }
    if (random.nextInt(4) == 0) {
      config = config.withMaxBatchWeight(size);
    }
    if (random.nextInt(4) == 0) {
      RateUnit unit = pick(random, RateUnit.values());
      config =
          config
              .withRateUnit(unit)
              .withRateLimit(unit == RateUnit.BATCHES ? 1 : size, micros(random.nextInt(20, 200)));
      if (unit == RateUnit.WEIGHT) {
        config = config.withMaxBatchWeight(size);
      }
    }
    return config;
  }

  /** From a second on, callers do not read the clock for {@code timeout.item}. */
  private static SluiceConfig tuneForHandover(SluiceConfig base, SplittableRandom random) {
    SluiceConfig config = tuneRoughly(base, random);
    if (random.nextBoolean()) {
      config = config.withWorkers(1).withLinger(Duration.ZERO).withoutQuiet().withoutRateLimit();
    }
    return switch (random.nextInt(4)) {
      case 0 -> config.withItemTimeout(Duration.ofSeconds(1));
      case 1 -> config.withItemTimeout(micros(random.nextInt(200, 40_000)));
      default -> config.withoutItemTimeout();
    };
  }

  private static SluiceConfig tuneForVolume(SluiceConfig base, SplittableRandom random) {
    return base.withMaxBatchSize(1_024 << random.nextInt(3))
        .withLinger(micros(random.nextInt(200, 2_000)))
        .withWorkers(random.nextInt(4) == 0 ? 2 : 1);
  }

  private static Duration micros(int count) {
    return Duration.of(count, ChronoUnit.MICROS);
  }

  static <T> T pick(SplittableRandom random, T[] choices) {
    return choices[random.nextInt(choices.length)];
  }

  /** Says what is done to the engine. */
  String describe() {
    return (handover ? "handover" : rough ? "rough" : "high volume")
        + ", dedupe="
        + dedupe
        + " producers="
        + producers
        + " keys="
        + keys
        + " async="
        + async
        + " completionExecutor="
        + completionExecutor
        + " ending="
        + ending
        + " "
        + backEnd;
  }
}
