package io.sluice.bench.tune;

import io.sluice.SluiceConfig;
import io.sluice.SluiceConfig.Threading;
import io.sluice.SluiceConfig.Wait;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * The settings that tuning may try.
 *
 * @param spareCores the cores that the producers leave
 * @param handlerBlocks rules out {@code threading=shared}
 */
record Space(int spareCores, boolean handlerBlocks) {

  /** Returns the ways to vary a configuration, the one that matters most first. */
  List<Function<SluiceConfig, List<SluiceConfig>>> dimensions(Goal goal) {
    // At a linger of 0 a napping wait takes the least CPU. Once chosen, it hides what a linger
    // saves.
    return goal == Goal.CPU
        ? List.of(Space::lingers, this::threadsAndWaits, Space::batchSizes)
        : List.of(this::threadsAndWaits, Space::lingers, Space::batchSizes);
  }

  /** Varied together, since the best wait depends on how many threads do the waiting. */
  private List<SluiceConfig> threadsAndWaits(SluiceConfig from) {
    List<SluiceConfig> configs = new ArrayList<>();
    for (Wait wait :
        List.of(Wait.BLOCKING, Wait.BUSY_SPIN, Wait.YIELDING, Wait.BACKOFF, Wait.SLEEPING)) {
      boolean spins = wait == Wait.BUSY_SPIN || wait == Wait.YIELDING;
      for (Threading threading : threadings(from)) {
        int threads = threading == Threading.DEDICATED ? 2 + from.workers() : 1;
        if (!spins || threads <= spareCores) {
          configs.add(from.withThreading(threading).withWaitStrategy(wait));
        }
      }
    }
    return configs;
  }

  private List<Threading> threadings(SluiceConfig from) {
    if (from.threading() == Threading.MANUAL) {
      return List.of(Threading.MANUAL);
    }
    return handlerBlocks || from.workers() > 1
        ? List.of(Threading.DEDICATED)
        : List.of(Threading.SHARED, Threading.DEDICATED);
  }

  private static List<SluiceConfig> lingers(SluiceConfig from) {
    Duration quiet = from.quiet().orElse(Duration.ZERO);
    return Stream.of(0, 100, 1000, 5000)
        .map(micros -> Duration.ofNanos(1000L * micros))
        .filter(linger -> linger.isZero() || linger.compareTo(quiet) >= 0)
        .map(from::withLinger)
        .toList();
  }

  private static List<SluiceConfig> batchSizes(SluiceConfig from) {
    return Stream.of(64, 256, 1024, 4096).map(from::withMaxBatchSize).toList();
  }
}
