package io.sluice.behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.Batch;
import io.sluice.PushbackException;
import io.sluice.Sluice;
import io.sluice.SluiceConfig;
import io.sluice.SluiceStats;
import io.sluice.SluiceTimeoutException;
import io.sluice.testing.Logs;
import io.sluice.testing.Script;
import io.sluice.testing.SteppedThreads;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * A caller that finds the engine empty takes a short way, and is promised the same as any other.
 */
class LoneBatchTest {
  private static final String WORKER = "worker-1";
  private static final SluiceConfig DEFAULTS = SluiceConfig.defaults();
  private static final Duration SECOND = Duration.ofSeconds(1);
  private static final int BAD_KEY = -1;

  private final SteppedThreads threads = new SteppedThreads();
  private final List<Integer> handled = new ArrayList<>();
  private final List<Integer> keyed = new ArrayList<>();
  private final RuntimeException fault = new IllegalStateException("fault");
  private Sluice<Integer, String> engine;
  private Runnable inNextCall = () -> {};
  private Runnable inNextKey = () -> {};

  private void handle(Batch<Integer, String> batch) {
    handled.addAll(batch.items());
    Runnable action = inNextCall;
    inNextCall = () -> {};
    action.run();
    Script.answerAll(batch);
  }

  private Object key(Integer item) {
    keyed.add(item);
    Runnable action = inNextKey;
    inNextKey = () -> {};
    action.run();
    if (item == BAD_KEY) {
      throw fault;
    }
    return item % 10;
  }

  /** The first item starts the worker, which is then the one that an arrival wakes. */
  private void startIdle(SluiceConfig config) {
    engine =
        threads.build(Sluice.<Integer, String>builder(this::handle).key(this::key).config(config));
    var first = engine.submit(0);
    threads.runAll();
    assertThat(first).isCompleted();
    handled.clear();
    keyed.clear();
  }

  /** Returns with the item's batch given to the worker, which has not begun it. */
  private CompletableFuture<String> cutAlone(SluiceConfig config) {
    startIdle(config);
    var future = engine.submit(1);
    threads.step(WORKER);
    return future;
  }

  private void runOthers() {
    threads.step("batcher");
    List.copyOf(threads.names()).stream()
        .filter(name -> !name.equals(WORKER))
        .forEach(threads::run);
  }

  private static Throwable errorOf(CompletableFuture<?> future) {
    return future.handle((result, error) -> error).getNow(null);
  }

  @ParameterizedTest
  @CsvSource({"batch.max-size, 8, LINGER", "batch.max-size, 1, SIZE", "workers, 4, LINGER"})
  void itIsCountedLikeAnyOther(String key, String value, SluiceStats.Trigger trigger) {
    var future = cutAlone(DEFAULTS.with(key, value));
    inNextCall = () -> threads.pass(SECOND);
    threads.pass(SECOND);
    SluiceStats during = engine.stats();

    threads.run(WORKER);
    SluiceStats after = engine.stats();

    assertThat(future).isCompletedWithValue(Script.answer(1));
    assertThat(List.of(during.running(), during.waiting())).containsExactly(1L, 0L);
    assertThat(during.oldestPending()).isEqualTo(SECOND);
    assertThat(List.of(after.running(), after.waiting())).containsOnly(0L);
    assertThat(List.of(after.succeeded(), after.entries(), after.batches(trigger)))
        .containsOnly(2L);
    assertThat(after.handlerNanos().getMaxValue()).isGreaterThanOrEqualTo(SECOND.toNanos());
    assertThat(after.oldestPending()).isZero();
  }

  @Test
  void aLaterCallerOfItsKeyWaitsWhileOthersPass() {
    var first = cutAlone(DEFAULTS.withWorkers(2));
    var sameKey = engine.submit(11);
    var otherKey = engine.submit(2);

    runOthers();
    runOthers();
    assertThat(otherKey).isCompleted();
    threads.runAll();

    assertThat(handled).containsExactly(2, 1, 11);
    assertThat(first).isCompletedWithValue(Script.answer(1));
    assertThat(sameKey).isCompletedWithValue(Script.answer(11));
    assertThat(keyed).containsExactly(1, 11, 2);
  }

  @Test
  void aFlushWaitsForIt() {
    var future = cutAlone(DEFAULTS);
    var flush = engine.flush();

    runOthers();
    assertThat(flush).isNotDone();
    threads.runAll();

    assertThat(future).isCompleted();
    assertThat(flush).isCompleted();
  }

  @ParameterizedTest
  @CsvSource({"timeout.item, 2s", "timeout.handler, 2s"})
  void itTimesOutAtItsDeadline(String key, String value) {
    var future = cutAlone(DEFAULTS.with(key, value));
    var doneEarly = new ArrayList<Boolean>();
    inNextCall =
        () -> {
          threads.pass(SECOND.multipliedBy(2).minusNanos(1));
          runOthers();
          doneEarly.add(future.isDone());
          threads.pass(Duration.ofNanos(1));
          runOthers();
        };

    threads.step(WORKER);

    assertThat(doneEarly).containsExactly(false);
    assertThat(errorOf(future)).isInstanceOf(SluiceTimeoutException.class);
  }

  @ParameterizedTest
  @CsvSource({"timeout.item, 5ms", "timeout.handler, 5ms"})
  void aThreadWakesForItsDeadline(String key, String value) {
    cutAlone(DEFAULTS.with(key, value));

    assertThat(threads.sleep("batcher")).isEqualTo(Duration.ofMillis(5));
  }

  @Test
  void aSlowKeyCountsTowardsItsAgeAndItsTimeOutButNotTheHandlers() {
    startIdle(DEFAULTS.withItemTimeout(SECOND.multipliedBy(3)).withHandlerTimeout(SECOND));
    var ages = new ArrayList<Duration>();
    inNextKey =
        () -> {
          threads.pass(Duration.ofMillis(2500));
          ages.add(engine.stats().oldestPending());
        };
    var future = engine.submit(1);
    threads.step(WORKER);

    runOthers();
    assertThat(future).isNotDone();
    threads.pass(Duration.ofMillis(500));
    runOthers();

    assertThat(ages).containsExactly(Duration.ofMillis(2500));
    assertThat(errorOf(future)).hasMessageContaining("timeout.item");
  }

  @Test
  void theWaitOfACallerThatWasSleptThroughIsCounted() {
    startIdle(DEFAULTS);
    inNextCall = () -> engine.submit(2, (item, result, error) -> {});
    engine.submit(1, (item, result, error) -> {});
    threads.run(WORKER);
    // The standby ticks now, so nobody wakes for an arrival during the next call.
    inNextCall =
        () -> {
          engine.submit(4, (item, result, error) -> {});
          threads.pass(Duration.ofMillis(5));
        };
    engine.submit(3, (item, result, error) -> {});

    threads.run(WORKER);

    assertThat(handled).containsExactly(1, 2, 3, 4);
    assertThat(engine.stats().waitNanos().getMaxValue()).isGreaterThanOrEqualTo(5_000_000);
  }

  @Test
  void itsKeyTakesNoNewCallersFromALongRun() {
    var first = cutAlone(DEFAULTS.withWorkers(2));
    engine.submit(2, (item, result, error) -> {});
    runOthers();
    var later = engine.trySubmitAll(List.of(11, 2, 3, 4, 5, 6, 7, 8, 9));

    runOthers();
    threads.runAll();

    assertThat(first).isCompletedWithValue(Script.answer(1));
    assertThat(later.get(0)).isCompletedWithValue(Script.answer(11));
  }

  @Test
  void itsFailureIsLogged() {
    var future = cutAlone(DEFAULTS);
    inNextCall =
        () -> {
          throw fault;
        };

    var logs = new Logs();
    logs.open();
    try {
      threads.run(WORKER);
    } finally {
      logs.close();
    }

    assertThat(errorOf(future)).isSameAs(fault);
    assertThat(logs.thrown()).containsExactly(fault);
  }

  @Test
  void aCallerThatIsOverdueOnTheRingReachesNoHandler() {
    startIdle(DEFAULTS.withItemTimeout(Duration.ofMillis(100)));
    var future = engine.submit(1);
    threads.pass(Duration.ofMillis(100));

    threads.step(WORKER);
    threads.step(WORKER);
    threads.runAll();

    assertThat(handled).isEmpty();
    assertThat(errorOf(future))
        .isInstanceOfSatisfying(
            SluiceTimeoutException.class, e -> assertThat(e.handlerMayHaveSeen()).isFalse());
  }

  @Test
  void aKeyThatThrowsFailsItsCallerAndIsAskedOnce() {
    startIdle(DEFAULTS);
    var bad = engine.submit(BAD_KEY);
    threads.step(WORKER);
    threads.step(WORKER);
    var good = engine.submit(1);

    threads.runAll();

    assertThat(errorOf(bad)).isSameAs(fault);
    assertThat(good).isCompleted();
    assertThat(keyed).containsExactly(BAD_KEY, 1);
  }

  @Test
  void itsPushbackPausesTheNextCaller() {
    var first = cutAlone(DEFAULTS);
    inNextCall =
        () -> {
          throw PushbackException.retryAfter(SECOND, fault);
        };
    threads.runAll();
    var next = engine.submit(2);

    threads.runAll();
    assertThat(next).isNotDone();
    threads.pass(SECOND);
    runOthers();
    threads.runAll();

    assertThat(first).isCompletedExceptionally();
    assertThat(next).isCompletedWithValue(Script.answer(2));
  }
}
