package io.sluice.bench.tune;

import static io.sluice.bench.results.Samples.saturated;
import static io.sluice.bench.results.Samples.timed;
import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.SluiceConfig;
import io.sluice.SluiceConfig.Threading;
import io.sluice.bench.fork.Target;
import io.sluice.bench.keys.KeySpec;
import io.sluice.bench.load.Mode;
import io.sluice.bench.load.Trial;
import io.sluice.bench.options.WorkloadOptions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;

/** Whole tunings of a modelled back end, which serves 4 calls at once and likes large batches. */
class TuningTest {
  private final List<SluiceConfig> loaded = new ArrayList<>();
  private SluiceConfig start = SluiceConfig.defaults();
  private int maxWorkers = 16;
  private Predicate<SluiceConfig> fails = config -> false;

  private Predicate<SluiceConfig> isTooSlow = config -> false;
  private Candidates candidates;

  private Tuning tune(Goal goal, Duration maxP99) throws InterruptedException {
    Target model =
        (trial, name, progress) -> {
          SluiceConfig config = trial.config();
          int size = config.maxBatchSize();
          double rate = Math.min(config.workers(), 4) * 1000.0 * size / (size + 4000);
          if (trial.mode().timed()) {
            // Each entry of the largest batch adds a microsecond to the tail.
            return timed((double) trial.rate(), 1, 1000L * size + config.linger().toNanos());
          }
          loaded.add(config);
          return saturated(isTooSlow.test(config) ? 0 : rate, 0, 0, 0)
              .withFailures(fails.test(config) ? 1 : 0, "too large");
        };
    KeySpec keys = KeySpec.of(KeySpec.Shape.UNIFORM);
    Duration none = Duration.ZERO;
    Trial trial = new Trial(Mode.CALLBACKS, start.toMap(), keys, 1, none, 0, none, none);
    candidates = new Candidates(model, trial, new WorkloadOptions(), Duration.ofDays(1));
    return new Tuning(
        new Objective(goal, maxP99, candidates::rate),
        new Space(1, true, maxWorkers),
        candidates,
        start);
  }

  @Test
  void findsTheFewestWorkersThatGiveTheMost() throws InterruptedException {
    assertThat(tune(Goal.THROUGHPUT, null).chosen())
        .contains(start.withWorkers(4).withMaxBatchSize(16_384));
  }

  @Test
  void takesTheMostThroughputWithinTheBound() throws InterruptedException {
    assertThat(tune(Goal.THROUGHPUT, Duration.ofMillis(3)).chosen())
        .contains(start.withWorkers(4).withMaxBatchSize(2048));
  }

  @Test
  void findsItsWayFromAStartThatIsOverTheBound() throws InterruptedException {
    start = start.withLinger(Duration.ofMillis(5));

    SluiceConfig chosen = tune(Goal.CPU, Duration.ofNanos(90_000)).chosen().orElseThrow();

    assertThat(chosen.linger()).isZero();
    assertThat(chosen.maxBatchSize()).isLessThan(90);
  }

  @Test
  void choosesNothingIfNothingIsWithinTheBound() throws InterruptedException {
    Tuning tuning = tune(Goal.THROUGHPUT, Duration.ofNanos(500));

    assertThat(tuning.chosen()).isEmpty();
    assertThat(tuning.reason()).contains("--max-p99", "size 1,", "at 1.00 us");
  }

  @Test
  void leavesAStartThatFailsAndDoesNotRunItAgain() throws InterruptedException {
    fails = config -> config.maxBatchSize() > 600 || config.workers() > 2;

    Tuning tuning = tune(Goal.THROUGHPUT, null);

    assertThat(tuning.chosen()).contains(start.withWorkers(2).withMaxBatchSize(512));
    assertThat(tuning.caveats()).singleElement().asString().endsWith("#1: too large");
    assertThat(loaded.stream().filter(fails)).doesNotHaveDuplicates();
  }

  @Test
  void aStartWithoutAnOutcomeInTimeLeavesTheFixedRateToTheNextCandidate()
      throws InterruptedException {
    isTooSlow = start::equals;

    tune(Goal.LATENCY, null);

    // Half of what one worker does with batches of 16,384.
    assertThat(candidates.rate()).isEqualTo(401);
  }

  @Test
  void choosesNothingIfNothingCouldBeMeasured() throws InterruptedException {
    isTooSlow = config -> true;

    for (Goal goal : Goal.values()) {
      Tuning tuning = tune(goal, null);

      assertThat(tuning.chosen()).isEmpty();
      assertThat(tuning.reason()).contains("raise --duration");
    }
  }

  @Test
  void dropsAWinnerThatFailsOnlyInALaterRound() throws InterruptedException {
    fails = config -> config.maxBatchSize() > 8192 && Collections.frequency(loaded, config) == 2;

    assertThat(tune(Goal.THROUGHPUT, null).chosen())
        .hasValueSatisfying(chosen -> assertThat(chosen.maxBatchSize()).isLessThanOrEqualTo(8192));
  }

  @Test
  void neverGoesBackToAStartThatHasFailedOnce() throws InterruptedException {
    fails =
        config ->
            config.equals(start)
                ? Collections.frequency(loaded, config) == 2
                : Collections.frequency(loaded, config) > 1;

    assertThat(tune(Goal.THROUGHPUT, null).chosen()).isEmpty();
  }

  @Test
  void choosesNothingIfEverythingFailsSoonerOrLater() throws InterruptedException {
    fails = config -> true;
    assertThat(tune(Goal.THROUGHPUT, null).chosen()).isEmpty();

    loaded.clear();
    fails = config -> Collections.frequency(loaded, config) > 1;
    assertThat(tune(Goal.THROUGHPUT, null).chosen()).isEmpty();
  }

  @Test
  void keepsToTheMostWorkersAndToTheOtherSettings() throws InterruptedException {
    maxWorkers = 3;
    start = start.with("rate.limit", "50/s");
    assertThat(tune(Goal.THROUGHPUT, null).chosen().orElseThrow().workers()).isEqualTo(3);
    assertThat(loaded).allMatch(each -> each.workers() <= 3 && each.rateLimit().isPresent());

    loaded.clear();
    start = start.withThreading(Threading.SHARED);
    tune(Goal.THROUGHPUT, null);
    assertThat(loaded)
        .allMatch(each -> each.workers() == 1 && each.threading() == Threading.SHARED);
  }
}
