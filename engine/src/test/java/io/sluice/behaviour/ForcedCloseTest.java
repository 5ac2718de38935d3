package io.sluice.behaviour;

import static io.sluice.testing.Await.failure;
import static io.sluice.testing.Await.result;
import static io.sluice.testing.Await.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.sluice.AbandonedException;
import io.sluice.PushbackException;
import io.sluice.SubmissionRejectedException.Reason;
import io.sluice.testing.Background;
import io.sluice.testing.EngineFixture;
import io.sluice.testing.OnThreads;
import io.sluice.testing.Outcomes;
import io.sluice.testing.Script;
import io.sluice.testing.Valve;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Promise 12: past its time-out a close fails the rest and returns, whatever is in its way. */
class ForcedCloseTest extends EngineFixture {
  private final Script<Integer> script = script();
  private final Outcomes<Integer> outcomes = new Outcomes<>();
  private final Valve valve = valve();

  private static void assertAbandoned(CompletableFuture<String> future, boolean seen) {
    assertThat(future).isDone();
    assertThat(failure(future))
        .isInstanceOfSatisfying(
            AbandonedException.class, e -> assertThat(e.handlerMayHaveSeen()).isEqualTo(seen));
  }

  @OnThreads
  void interruptsTheHandlerAndFailsTheRest(String threading) {
    var engine = start(threading + "batch.max-size=1", script.answeringAfter(i -> valve.pass()));
    var futures = submitEach(engine, range(0, 2));
    var flushed = engine.flush();
    valve.awaitArrivals(1);

    assertThat(engine.close(ms(10))).isFalse();
    valve.awaitInterrupt();
    assertAbandoned(futures.get(0), true);
    assertAbandoned(futures.get(1), false);
    result(flushed);
    assertThat(script.count()).isOne();
  }

  @OnThreads
  void returnsThoughTheHandlerDoesNotAndTellsNobodyTwice(String threading) {
    var engine =
        start(threading + "batch.max-size=1", script.answeringAfter(items -> valve.passDeaf()));
    engine.submitAll(range(0, 3), outcomes);
    valve.awaitArrivals(1);

    assertThat(engine.close(ms(10))).isFalse();
    assertThat(outcomes.errors()).hasSize(3).hasOnlyElementsOfType(AbandonedException.class);
    valve.open();
    until("the handler's thread ended", () -> engineThreads().isEmpty());
    assertThat(outcomes.items()).containsExactlyInAnyOrder(0, 1, 2);
  }

  @ParameterizedTest
  @CsvSource({"dedicated, true", "shared, true", "dedicated, false", "shared, false"})
  void releasesFourBlockedProducersWithAClosedError(String threading, boolean forced) {
    var engine =
        start(
            "ring.size=8 batch.max-size=4 threading=" + threading,
            script.answeringAfter(items -> valve.pass()));
    var accepted = new AtomicInteger();
    var producers =
        Background.runEach(
            4,
            thread -> {
              for (int item = thread; ; item += 4) {
                engine.submit(item, outcomes);
                accepted.incrementAndGet();
              }
            });
    valve.awaitArrivals(1);
    producers.forEach(Background::awaitParked);
    var closing = Background.call(() -> engine.close(forced ? ms(10) : Duration.ofHours(1)));

    producers.forEach(producer -> assertRejected(producer.failure(), Reason.CLOSED));
    if (!forced) {
      valve.open();
    }
    assertThat(closing.result()).isEqualTo(!forced);
    assertThat(forced ? outcomes.errors() : outcomes.answered()).hasSize(accepted.get());
  }

  @Test
  void aRefusalThatWouldHaveBeenHalvedIsNotTheCallersOutcome() {
    var engine = manual("", script.held());
    var futures = submitEach(engine, range(0, 2));
    settle();
    script.call(0).batch().fail(0, PushbackException.tooLarge(null));

    assertThat(engine.close(Duration.ZERO)).isFalse();

    assertAbandoned(futures.get(0), true);
  }

  @Test
  void failsItemsInEveryStateAndSaysWhichWereSeen() {
    var engine =
        manual(
            "workers=3 batch.max-size=1 retry.attempts=2 rate.limit=1/h rate.burst=2",
            script.held());
    var running = engine.submit(0);
    var backingOff = engine.submit(1);
    settle();
    script.call(1).stage().completeExceptionally(new IOException("once"));
    var behindItsKey = engine.submit(0);
    var throttled = engine.submit(2);
    var cancelled = engine.submit(3);
    settle();
    cancelled.cancel(true);
    var onTheRing = engine.submit(4);

    assertThat(engine.close(Duration.ZERO)).isFalse();
    assertAbandoned(running, true);
    assertAbandoned(backingOff, true);
    assertAbandoned(behindItsKey, false);
    assertAbandoned(throttled, false);
    assertAbandoned(onTheRing, false);
    assertThat(engine.stats().cancelled()).isOne();
    assertThatIllegalStateException().isThrownBy(script.call(0)::finish);
  }

  @OnThreads
  void returnsThoughACallbackDoesNot(String threading) {
    var engine = start(threading + "batch.max-size=1", script.answering());
    engine.submit(0, (item, result, error) -> valve.passDeaf());
    valve.awaitArrivals(1);
    engine.submitAll(range(1, 4), outcomes);

    assertThat(engine.close(ms(10))).isFalse();
    valve.open();
    until("the callback's thread ended", () -> engineThreads().isEmpty());
    assertThat(outcomes.items()).containsExactlyInAnyOrder(1, 2, 3);
  }

  @Test
  void endsAPatientCloseOnAnotherThread() {
    var engine = start("", script.held());
    var future = engine.submit(0);
    script.call(0);
    var patient = Background.run(engine::close).awaitParked();

    assertThat(engine.close(Duration.ZERO)).isFalse();
    patient.result();
    assertAbandoned(future, true);
  }

  @OnThreads
  void startedByACallbackStillKeepsItsTimeOut(String threading) {
    var engine = start(threading + "batch.max-size=1", script.held());
    engine.submit(0, (item, result, error) -> engine.close(ms(10)));
    var stuck = engine.submit(1);
    script.call(0).finish();

    assertThat(failure(stuck)).isInstanceOf(AbandonedException.class);
  }

  @ParameterizedTest
  @ValueSource(strings = {"dedicated", "shared", "manual"})
  void withNothingToAbandonSaysSo(String threading) {
    assertThat(
            start("threading=" + threading, script.answering())
                .close(Duration.ofSeconds(Long.MAX_VALUE)))
        .isTrue();
  }
}
