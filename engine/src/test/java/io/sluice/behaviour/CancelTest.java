package io.sluice.behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.testing.EngineFixture;
import io.sluice.testing.Script;
import io.sluice.testing.Valve;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Promise 11: a cancel affects one caller. */
class CancelTest extends EngineFixture {
  private final Script<String> script = script();

  @Test
  void theFirstOfThreeCallersCancelsAndTheOthersGetTheValue() {
    var engine = manual("batch.linger=1s", script.answering());
    var futures = submitEach(engine, List.of("A", "A", "A"));
    settle();
    assertThat(futures.get(0).cancel(true)).isTrue();
    advance(ms(1_000));

    assertThat(futures.get(0)).isCancelled();
    assertAnswered(futures.get(1), "A");
    assertAnswered(futures.get(2), "A");
    assertThat(engine.stats().cancelled()).isOne();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anEntryWhoseCallersHaveAllGoneIsSkipped(boolean takenIn) {
    var futures =
        submitEach(manual("batch.linger=1s", script.answering()), List.of("A", "B", "A", "C"));
    if (takenIn) {
      settle();
    }
    futures.get(0).cancel(false);
    futures.get(2).completeExceptionally(new TimeoutException("the caller's own"));
    futures.get(3).complete("a fallback");
    advance(ms(1_000));

    assertThat(script.batches()).containsExactly(List.of("B"));
    assertThat(futures.get(3)).isCompletedWithValue("a fallback");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void everyOtherWayToEndAFutureWithdrawsItsCallerToo(boolean takenIn) {
    var engine = manual("batch.linger=1s", script.answering());
    var futures = submitEach(engine, List.of("A", "B", "C", "D"));
    if (takenIn) {
      settle();
    }

    futures.get(0).completeAsync(() -> "elsewhere", Runnable::run);
    futures.get(1).obtrudeValue("forced");
    futures.get(2).obtrudeException(new IOException("forced"));
    advance(ms(1_000));

    assertThat(script.batches()).containsExactly(List.of("D"));
    assertThat(engine.stats().cancelled()).isEqualTo(3);
  }

  @Test
  void aBatchOfCancelledEntriesIsNotRunAndCostsNoToken() {
    var engine = manual("batch.linger=1s rate.limit=1/h", script.answering());
    var cancelled = engine.submit("A");
    settle();
    cancelled.cancel(true);
    advance(ms(1_000));
    engine.submit("A");
    advance(ms(1_000));

    assertThat(script.startMillis()).containsExactly(2_000L);
  }

  @Test
  void aCancelledEntryDoesNotHurryTheNextOnesLinger() {
    var engine = manual("batch.linger=100ms", script.answering());
    var cancelled = engine.submit("A");
    runFor(ms(60));
    engine.submit("B");
    cancelled.cancel(true);
    runFor(ms(200));

    assertThat(script.batches()).containsExactly(List.of("B"));
    assertThat(script.startMillis().get(0)).isBetween(100L, 160L);
  }

  @Test
  void cancellingARunningItemDoesNotDisturbItsBatch() {
    Valve valve = valve();
    var engine =
        start("batch.max-size=2 batch.linger=1h", script.answeringAfter(items -> valve.pass()));
    var futures = submitEach(engine, List.of("A", "B"));
    valve.awaitArrivals(1);
    futures.get(0).cancel(true);
    valve.open();
    engine.close();

    assertAnswered(futures.get(1), "B");
    assertThat(engine.stats().cancelled()).isOne();
  }

  @Test
  void aCancelledItemIsNotRetried() {
    var futures = submitEach(manual("retry.attempts=2", script.held()), List.of("A", "B"));
    settle();
    script.call(0).stage().completeExceptionally(new IOException("once"));
    settle();
    futures.get(0).cancel(true);
    runFor(ms(10));

    assertThat(script.batches()).containsExactly(List.of("A", "B"), List.of("B"));
  }

  @Test
  void cancelledCallersGiveTheirRoomBack() {
    var engine = manual("ring.size=8 batch.max-size=4 overflow=reject", script.held());
    engine.submit("running");
    for (int item = 0; item < 200; item++) {
      settle();
      var future = engine.submit("item " + item);
      settle();
      future.cancel(true);
    }
    script.call(0).finish();
    settle();

    assertThat(script.count()).isOne();
  }

  @Test
  void cancellingAfterTheOutcomeChangesNothing() {
    var engine = manual("", script.answering());
    var future = engine.submit("A");
    settle();

    assertThat(future.cancel(true)).isFalse();
    assertThat(engine.stats().cancelled()).isZero();
  }
}
