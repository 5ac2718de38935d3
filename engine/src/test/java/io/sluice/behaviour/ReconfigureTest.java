package io.sluice.behaviour;

import static io.sluice.testing.Await.failure;
import static io.sluice.testing.Await.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.sluice.ConfigException;
import io.sluice.SubmissionRejectedException.Reason;
import io.sluice.testing.Background;
import io.sluice.testing.EngineFixture;
import io.sluice.testing.OnThreads;
import io.sluice.testing.Outcomes;
import io.sluice.testing.Script;
import io.sluice.testing.Valve;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each setting that can change in a running engine, and the refusal of the others. */
class ReconfigureTest extends EngineFixture {
  private final Script<Integer> script = script();
  private final Outcomes<Integer> outcomes = new Outcomes<>();

  @Test
  void theSizeShrinksAndGrowsPastTheRing() {
    var engine = manual("ring.size=8 batch.max-size=4 batch.linger=1h", script.answering());
    engine.submitAll(range(0, 3), outcomes);
    settle();
    reconfigure(engine, "batch.max-size=2");
    settle();
    reconfigure(engine, "batch.max-size=100");
    for (int item = 3; item < 102; item++) {
      engine.submit(item, outcomes);
      settle();
    }

    assertThat(script.batches()).containsExactly(range(0, 2), range(2, 102));
  }

  @Test
  void aWeightLimitCoversTheItemsThatAlreadyWait() {
    var engine = manual("batch.linger=1h", script.answering().weigher(item -> item));
    engine.submitAll(List.of(4, 5, 6), outcomes);
    settle();
    reconfigure(engine, "batch.max-weight=10");
    settle();

    assertThat(script.batches()).containsExactly(List.of(4, 5));
  }

  @OnThreads
  void aShorterLingerWakesTheEngine(String threading) {
    var engine = start(threading + "batch.linger=1h", script.answering());
    engine.submitAll(List.of(1, 1), outcomes);
    until("the items were taken in", () -> engine.stats().merged() == 1);
    reconfigure(engine, "batch.linger=1ms");

    outcomes.await(2);
  }

  @Test
  void lingerAndQuiet() {
    var engine = manual("", script.answering());
    reconfigure(engine, "batch.linger=100ms");
    engine.submit(0);
    runFor(ms(200));
    reconfigure(engine, "batch.quiet=30ms");
    engine.submit(1);
    runFor(ms(200));

    assertThat(script.startMillis()).containsExactly(100L, 230L);
  }

  @Test
  void theRateComesChangesAndGoes() {
    var engine = manual("batch.max-size=1", script.answering());
    reconfigure(engine, "rate.limit=10/s");
    engine.submitAll(range(0, 7), outcomes);
    runFor(ms(200));
    reconfigure(engine, "rate.limit=50/s");
    runFor(ms(40));
    reconfigure(engine, "rate.limit=off");
    settle();

    assertThat(script.startMillis()).containsExactly(0L, 100L, 200L, 220L, 240L, 240L, 240L);
  }

  @Test
  void aChangeDoesNotRefillTheBucket() {
    var engine = manual("batch.max-size=1 rate.limit=1/s rate.burst=2", script.answering());
    engine.submitAll(range(0, 20), outcomes);
    for (int round = 1; round <= 10; round++) {
      settle();
      reconfigure(engine, "rate.burst=" + round + " batch.linger=" + round + "ms");
    }
    settle();

    assertThat(script.count()).isEqualTo(2);
  }

  @Test
  void theRatesUnitAndBurst() {
    var engine = manual("rate.limit=10/s", script.answering());
    reconfigure(engine, "rate.unit=items rate.burst=2");
    advance(ms(1_000));
    engine.submitAll(range(0, 4), outcomes);
    runFor(ms(500));

    assertThat(script.sizes()).containsExactly(2, 2);
    assertThat(script.startMillis()).containsExactly(1_000L, 1_200L);
  }

  @Test
  void retriesAndIsolation() {
    var engine =
        manual(
            "",
            script.running(
                batch -> {
                  throw new IOException("down");
                }));
    reconfigure(engine, "retry.attempts=2 retry.backoff=2s retry.max-backoff=2s");
    engine.submit(0, outcomes);
    runFor(ms(2_000));
    assertThat(script.startMillis().get(1)).isBetween(1_000L, 2_000L);

    reconfigure(engine, "retry.attempts=1 retry.isolate=true");
    engine.submitAll(List.of(1, 2), outcomes);
    settle();
    assertThat(script.sizes()).containsExactly(1, 1, 2, 1, 1);
    assertThat(outcomes.errors()).hasSize(3);
  }

  @Test
  void theItemTimeOutComesAndGoes() {
    var engine = manual("batch.linger=1h", script.answering());
    advance(ms(5_000));
    reconfigure(engine, "timeout.item=100ms");
    var timed = engine.submit(0);
    runFor(ms(99));
    assertThat(timed).isNotDone();
    runFor(ms(1));
    assertThat(failure(timed)).isInstanceOf(TimeoutException.class);

    reconfigure(engine, "timeout.item=off");
    var untimed = engine.submit(1);
    advance(ms(5_000));
    assertThat(untimed).isNotDone();
  }

  @Test
  void aRunningBatchKeepsItsHandlerTimeOut() {
    var engine = manual("workers=2 timeout.handler=1s", script.held());
    var older = engine.submit(0);
    settle();
    reconfigure(engine, "timeout.handler=100ms");
    var newer = engine.submit(1);
    advance(ms(100));
    assertThat(newer).isCompletedExceptionally();
    assertThat(older).isNotDone();

    advance(ms(900));
    assertThat(older).isCompletedExceptionally();
  }

  @Test
  void workersThreadsComeAndGo() {
    Valve valve = valve();
    var engine = start("batch.max-size=1", script.answeringAfter(items -> valve.pass()));
    engine.submitAll(range(0, 8), outcomes);
    valve.awaitArrivals(1);
    reconfigure(engine, "workers=4");
    valve.awaitArrivals(4);
    reconfigure(engine, "workers=1");
    valve.open();
    outcomes.await(8);

    assertThat(outcomes.answered()).hasSize(8);
    until("the spare workers ended", () -> threadsNamed("worker").size() == 1);
  }

  @Test
  void fewerWorkersHoldBackNewBatchesUntilEnoughHaveEnded() {
    var engine = manual("batch.max-size=1 workers=3", script.held());
    engine.submitAll(range(0, 8), outcomes);
    settle();
    reconfigure(engine, "workers=1");
    for (int call = 0; call < 3; call++) {
      assertThat(script.count()).isEqualTo(3);
      script.call(call).finish();
      settle();
    }

    assertThat(script.count()).isEqualTo(4);
  }

  @Test
  void aKeyThatRunsWhenWorkersAreAddedStillRunsOnlyOnce() {
    var engine = manual("workers=1", script.held());
    engine.submit(0);
    settle();
    reconfigure(engine, "workers=2");
    submitEach(engine, List.of(0, 1));
    settle();

    assertThat(script.batches()).containsExactly(List.of(0), List.of(1));
  }

  @Test
  void overflow() {
    var engine = manual("ring.size=8", script.answering());
    fill(engine, 0, outcomes);
    reconfigure(engine, "overflow=reject");
    assertRejected(catchThrowable(() -> engine.submit(99)), Reason.FULL);

    reconfigure(engine, "overflow=block overflow.timeout=1ms");
    assertThatThrownBy(() -> engine.submit(99)).hasMessageContaining("overflow.timeout");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "name=other",
        "ring.size=64",
        "producers=single",
        "same-key=join",
        "threading=shared",
        "batch.max-weight=5"
      })
  void aRefusalNamesTheSettingAndChangesNothing(String setting) {
    var engine = manual("", script.answering());
    var before = engine.stats().config();

    assertThatThrownBy(() -> reconfigure(engine, "batch.max-size=1 " + setting))
        .isInstanceOf(ConfigException.class)
        .hasMessageContaining(setting.substring(0, setting.indexOf('=')));
    assertThat(engine.stats().config()).isEqualTo(before);
    engine.submitAll(range(0, 3), outcomes);
    settle();
    assertThat(script.sizes()).containsExactly(3);
  }

  @Test
  void aClosedEngineRefuses() {
    var engine = manual("", script.answering());
    engine.close();

    assertThatIllegalStateException().isThrownBy(() -> reconfigure(engine, "workers=2"));
  }

  @OnThreads
  void underLoadNothingIsLost(String threading) {
    List<String> changes =
        List.of(
            "batch.max-size=3 batch.linger=200us",
            "workers=4 wait=backoff",
            "batch.max-weight=5 batch.quiet=50us",
            "retry.attempts=3 retry.isolate=true",
            "rate.limit=100000/s rate.unit=items rate.burst=16",
            "timeout.item=1h timeout.handler=1h wait.producers=sleeping",
            "batch.max-size=500 workers=2 wait.completer=yielding",
            "batch.max-weight=off batch.quiet=off batch.linger=0ms wait.completer=inherit",
            "rate.limit=off rate.burst=off retry.attempts=1 retry.isolate=false",
            "timeout.item=off timeout.handler=off workers=1 wait=blocking");
    var engine = start(threading + "ring.size=64", script.answering().weigher(item -> 1));
    var stop = new AtomicBoolean();
    var sent = new AtomicInteger();
    var producers =
        Background.runEach(
            2,
            thread -> {
              while (!stop.get()) {
                engine.submit(sent.getAndIncrement() / 2, outcomes);
              }
            });
    for (int round = 0; round < 3; round++) {
      for (String change : changes) {
        reconfigure(engine, change);
        outcomes.await(outcomes.count() + 100);
      }
    }
    stop.set(true);
    producers.forEach(Background::result);
    engine.close();

    assertThat(outcomes.answered().stream().sorted().toList())
        .isEqualTo(IntStream.range(0, sent.get()).mapToObj(n -> n / 2).toList());
  }
}
