package io.sluice;

import io.sluice.setup.Tuning;
import io.sluice.setup.UserCode;
import io.sluice.wait.Wait;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Checks settings against the builder's code, and puts them in the form that the stages use. */
final class Tunings {
  /** An upper estimate of the batcher's arrays, with every feature on. */
  private static final long BYTES_PER_BATCH_ENTRY = 600;

  private static final int STAGES_AND_A_CALLER = 4;

  private Tunings() {}

  /**
   * Converts settings.
   *
   * @param knownProblems reported together with any that are found here
   * @throws ConfigException if there is any problem
   */
  static Tuning of(SluiceConfig config, UserCode code, List<String> knownProblems) {
    List<String> problems = new ArrayList<>(knownProblems);
    problems.addAll(config.clashes());
    addClashesWithCode(config, code, problems);
    if (!problems.isEmpty()) {
      throw new ConfigException(problems);
    }
    return new Tuning(
        config.name(),
        Tuning.Threading.valueOf(config.threading().name()),
        new Tuning.Ingress(
            config.ringSize(),
            config.producers() == SluiceConfig.Producers.SINGLE,
            config.overflow() == SluiceConfig.Overflow.REJECT,
            nanos(config.overflowTimeout())),
        new Tuning.Batching(
            config.maxBatchSize(),
            config.maxBatchWeight().orElse(Tuning.OFF),
            config.linger().toNanos(),
            nanos(config.quiet())),
        config.workers(),
        Tuning.SameKey.valueOf(config.sameKey().name()),
        new Tuning.Rate(
            config.rateLimit().map(SluiceConfig.Rate::permits).orElse(Tuning.OFF),
            nanos(config.rateLimit().map(SluiceConfig.Rate::period)),
            config.rateBurst().orElse(costOfOneBatch(config)),
            Tuning.RateUnit.valueOf(config.rateUnit().name())),
        new Tuning.Retry(
            config.retryAttempts(),
            config.retryBackoff().toNanos(),
            config.retryMaxBackoff().toNanos(),
            config.retryIsolate()),
        nanos(config.itemTimeout()),
        nanos(config.handlerTimeout()),
        new Tuning.Waits(
            strategy(config.producerWait()),
            stageStrategy(config, config.batcherWait()),
            stageStrategy(config, config.workerWait()),
            stageStrategy(config, config.completerWait())));
  }

  /** The batcher makes room for larger batches, and running out of memory there would end it. */
  static void checkGrowth(SluiceConfig current, SluiceConfig next, List<String> problems) {
    long largest = Runtime.getRuntime().maxMemory() / 2 / BYTES_PER_BATCH_ENTRY;
    int size = next.maxBatchSize();
    if (size > largest && size > current.maxBatchSize() && 2 * size > current.ringSize()) {
      problems.add(
          "batch.max-size = %d could take over half of this heap; allowed in a running engine: up to %d"
              .formatted(size, largest));
    }
  }

  private static void addClashesWithCode(
      SluiceConfig config, UserCode code, List<String> problems) {
    if (code.weigher() == null && config.maxBatchWeight().isPresent()) {
      problems.add(
          "batch.max-weight = %d needs a weigher: give the builder one, or set it to off"
              .formatted(config.maxBatchWeight().getAsLong()));
    }
    if (code.weigher() == null && config.rateUnit() == SluiceConfig.RateUnit.WEIGHT) {
      problems.add(
          "rate.unit = weight needs a weigher: give the builder one, or use batches or items");
    }
    if (code.limiter() != null && config.rateLimit().isPresent()) {
      problems.add(
          "rate.limit = %s clashes with the builder's rateLimiter: set it to off"
              .formatted(config.toMap().get("rate.limit")));
    }
    if (!code.dedupes() && code.key() != null && config.sameKey() == SluiceConfig.SameKey.JOIN) {
      problems.add(
          "same-key = join clashes with keepAll(), which hands every item to the handler: use wait"
              + " or overlap");
    }
  }

  private static long costOfOneBatch(SluiceConfig config) {
    return switch (config.rateUnit()) {
      case BATCHES -> 1;
      case ITEMS -> config.maxBatchSize();
      case WEIGHT -> config.maxBatchWeight().orElse(config.maxBatchSize());
    };
  }

  private static long nanos(Optional<Duration> limit) {
    return limit.map(Duration::toNanos).orElse(Tuning.OFF);
  }

  private static Wait stageStrategy(SluiceConfig config, SluiceConfig.Wait wait) {
    boolean sharesCores =
        config.threading() == SluiceConfig.Threading.DEDICATED
            && Runtime.getRuntime().availableProcessors() < STAGES_AND_A_CALLER;
    return wait == SluiceConfig.Wait.BLOCKING && sharesCores
        ? Wait.BLOCKING_AT_ONCE
        : strategy(wait);
  }

  private static Wait strategy(SluiceConfig.Wait wait) {
    return Wait.valueOf(wait.name());
  }
}
