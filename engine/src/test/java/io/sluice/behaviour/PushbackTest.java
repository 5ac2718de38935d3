package io.sluice.behaviour;

import static io.sluice.PushbackException.retryAfter;
import static io.sluice.PushbackException.tooLarge;
import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.AbandonedException;
import io.sluice.PushbackException;
import io.sluice.Sluice;
import io.sluice.SluiceTimeoutException;
import io.sluice.testing.Await;
import io.sluice.testing.EngineFixture;
import io.sluice.testing.OnThreads;
import io.sluice.testing.Outcomes;
import io.sluice.testing.Script;
import java.io.IOException;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Promise 15: a back end that asks for a pause or for smaller batches gets them. */
class PushbackTest extends EngineFixture {
  private static final Duration FOR_EVER = ChronoUnit.FOREVER.getDuration();

  private final Script<Integer> script = script();
  private final Outcomes<Integer> outcomes = new Outcomes<>();
  private final AtomicInteger mostEntries = new AtomicInteger(10);

  private Sluice.Builder<Integer, String> pausingOnce(Duration pause) {
    return script.answeringAfter(
        items -> {
          if (script.count() == 1) {
            throw retryAfter(pause, new IOException("429"));
          }
        });
  }

  private Sluice.Builder<Integer, String> refusingLargeBatches() {
    return script.answeringAfter(
        items -> {
          if (items.size() > mostEntries.get() || items.contains(-1)) {
            throw tooLarge(new IOException("413"));
          }
        });
  }

  @Test
  void nothingStartsDuringAPauseWhateverTheLongestBackoff() {
    var engine =
        manual(
            "retry.attempts=2 retry.max-backoff=50ms retry.isolate=true batch.max-size=2",
            pausingOnce(ms(2_000)));
    engine.submitAll(range(0, 4), outcomes);
    runFor(ms(2_100));

    assertThat(script.batches()).containsExactly(range(0, 2), range(0, 2), range(2, 4));
    assertThat(script.startMillis()).containsExactly(0L, 2_000L, 2_000L);
    assertThat(engine.stats().paused()).isEqualTo(ms(2_000));
  }

  @Test
  void withNoAttemptLeftTheCallersFailAndThePauseStillHolds() {
    manual("batch.max-size=1", pausingOnce(ms(50))).submitAll(range(0, 2), outcomes);
    runFor(ms(60));

    assertThat(outcomes.errors())
        .singleElement()
        .isInstanceOfSatisfying(
            PushbackException.class, error -> assertThat(error.getCause()).hasMessage("429"));
    assertThat(script.startMillis()).containsExactly(0L, 50L);
  }

  @Test
  void aPauseHoldsOnlyItsPartitionAlsoWhileThatIsIdle() {
    var engine = manual("", pausingOnce(ms(50)).partitionBy(item -> item / 100));
    engine.submit(100);
    runFor(ms(10));
    engine.submitAll(List.of(101, 200), outcomes);
    runFor(ms(60));

    assertThat(script.items()).containsExactly(100, 200, 101);
    assertThat(script.startMillis()).containsExactly(0L, 10L, 50L);
    assertThat(engine.stats().partitions()).isZero();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void anEntryOrAStageMayCarryThePause(boolean byEntry) {
    var engine = manual("workers=2", script.held());
    engine.submit(0);
    settle();
    if (byEntry) {
      script.call(0).batch().fail(0, retryAfter(ms(50), null));
      script.call(0).stage().complete(null);
    } else {
      script.call(0).stage().completeExceptionally(retryAfter(ms(50), null));
    }
    engine.submit(1);
    runFor(ms(60));

    assertThat(script.startMillis()).containsExactly(0L, 50L);
  }

  @Test
  void aPauseHoldsAlsoIfItsBatchGoesOnToTimeOut() {
    var engine = manual("timeout.handler=20ms batch.max-size=2", script.held());
    engine.submitAll(range(0, 3), outcomes);
    settle();
    script.call(0).batch().fail(0, retryAfter(ms(50), null));
    runFor(ms(80));

    assertThat(script.startMillis()).containsExactly(0L, 70L);
  }

  @Test
  void aNegativePauseIsNone() {
    manual("batch.max-size=1", pausingOnce(FOR_EVER.negated())).submitAll(range(0, 2), outcomes);
    settle();

    assertThat(outcomes.answered()).containsExactly(1);
  }

  @Test
  void aHugePauseDoesNotHoldUpATimeOut() {
    var future = manual("retry.attempts=2 timeout.item=20ms", pausingOnce(FOR_EVER)).submit(0);
    runFor(ms(20));

    assertThat(future).isDone();
    assertThat(Await.failure(future)).isInstanceOf(SluiceTimeoutException.class);
  }

  @OnThreads
  void aHugePauseDoesNotHoldUpAForcedClose(String threading) {
    var engine = start(threading + "retry.attempts=2", pausingOnce(FOR_EVER));
    var future = engine.submit(0);
    Await.until("the pause began", () -> !engine.stats().paused().isZero());

    assertThat(engine.close(ms(10))).isFalse();
    assertThat(Await.failure(future)).isInstanceOf(AbandonedException.class);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "retry.isolate=true", "retry.attempts=3 workers=4"})
  void batchesThatAreTooLargeAreHalvedAndLaterOnesCutToFit(String settings) {
    var engine = manual(settings, refusingLargeBatches());
    engine.submitAll(range(0, 1_024), outcomes);
    settle();
    assertThat(outcomes.answered()).hasSize(1_024);
    assertThat(script.sizes().stream().filter(size -> size > 10))
        .containsExactly(1_024, 512, 256, 128, 64, 32, 16);

    int before = script.count();
    engine.submitAll(range(2_000, 2_100), outcomes);
    settle();
    assertThat(outcomes.answered()).hasSize(1_124);
    assertThat(script.sizes().stream().skip(before).filter(size -> size > 10))
        .hasSizeLessThanOrEqualTo(1);
  }

  @Test
  void probesAreRareAndFindALimitThatHasBeenRaised() {
    var engine = manual("batch.max-size=64", refusingLargeBatches());
    submitInRounds(engine, 0);
    assertThat(script.sizes().stream().filter(size -> size > 10).count())
        .isLessThan(script.count() / 100);
    assertThat(script.sizes()).contains(10);

    mostEntries.set(64);
    int before = script.count();
    submitInRounds(engine, 100_000);
    assertThat(script.sizes().subList(before, script.count())).contains(64);
    assertThat(outcomes.errors()).isEmpty();
  }

  private void submitInRounds(Sluice<Integer, String> engine, int first) {
    for (int from = first; from < first + 60_000; from += 10_000) {
      engine.submitAll(range(from, from + 10_000), outcomes);
      settle();
    }
  }

  @Test
  void aLoneEntryThatIsTooLargeFailsAndShrinksNoLaterBatch() {
    var engine = manual("retry.attempts=3", refusingLargeBatches());
    engine.submitAll(range(-1, 7), outcomes);
    runFor(ms(100));
    assertThat(outcomes.answered()).containsExactlyInAnyOrderElementsOf(range(0, 7));
    assertThat(outcomes.errors()).singleElement().isInstanceOf(PushbackException.class);

    engine.submitAll(range(10, 20), outcomes);
    settle();
    assertThat(script.sizes()).endsWith(10);
  }

  @Test
  void loneEntriesOfTwoTenantsThatAreHalvedTogetherShrinkNoLaterBatch() {
    var builder =
        script.answeringAfter(
            items -> {
              if (items.contains(0) || items.contains(10_000)) {
                throw tooLarge(null);
              }
            });
    var engine = manual("", builder.partitionBy(item -> item / 10_000));
    engine.submitAll(range(0, 4), outcomes);
    engine.submitAll(range(10_000, 10_004), outcomes);
    settle();
    engine.submitAll(range(10, 1_034), outcomes);
    settle();

    assertThat(outcomes.errors()).hasSize(2);
    assertThat(script.sizes()).endsWith(1_024);
  }

  @Test
  void anotherTenantsRefusalDoesNotSplitABatchThatIsTriedAgain() {
    List<UUID> ids = new ArrayList<>();
    var builder =
        script.running(
            batch -> {
              if (batch.items().contains(107)) {
                throw tooLarge(null);
              }
              if (batch.get(0) < 100 && ids.add(batch.id()) && ids.size() == 1) {
                throw new IOException("503");
              }
              Script.answerAll(batch);
            });
    var engine = manual("retry.attempts=2 retry.backoff=0ms", builder.partitionBy(i -> i / 100));
    engine.submitAll(range(0, 8), outcomes);
    engine.submitAll(range(100, 108), outcomes);
    runFor(ms(10));

    assertThat(ids).hasSize(2).containsOnly(ids.get(0));
  }

  @Test
  void probesThatFailOnSeveralWorkersKeepTheSizeThatFits() {
    var engine = manual("batch.max-size=16 workers=4", script.held());
    engine.submitAll(range(0, 16_000), outcomes);
    settle();
    for (int number = 0; number < 1_200; number++) {
      var call = script.call(number);
      if (call.items().size() > 10) {
        call.stage().completeExceptionally(tooLarge(null));
      } else {
        call.finish();
      }
      settle();
    }

    // A probe of 11 leaves one entry over. To halve it would give batches of 6.
    assertThat(script.sizes().stream().skip(700).distinct()).containsOnly(10, 11, 1);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void anotherErrorInTheMiddleOfAHalvingLeavesTheLoneEntryToBlame(boolean isolated) {
    var builder =
        script.answeringAfter(
            items -> {
              if (script.count() == 2) {
                throw isolated ? new IllegalStateException() : retryAfter(ms(1), null);
              } else if (items.contains(0)) {
                throw tooLarge(null);
              }
            });
    var engine = manual("retry.attempts=3 retry.backoff=0ms retry.isolate=true", builder);
    engine.submitAll(range(0, 4), outcomes);
    runFor(ms(10));
    engine.submitAll(range(10, 1_034), outcomes);
    settle();

    assertThat(outcomes.errors()).hasSize(1);
    assertThat(script.sizes()).endsWith(1_024);
  }

  @Test
  void loneEntriesThatKeepComingDoNotStopTheProbes() {
    var engine = manual("batch.max-size=64", refusingLargeBatches());
    engine.submitAll(range(0, 16), outcomes);
    settle();
    mostEntries.set(64);
    for (int from = 100; from < 5_000; from += 100) {
      engine.submitAll(range(from, from + 100), outcomes);
      settle();
      engine.submit(-1, outcomes);
      settle();
    }

    assertThat(script.sizes()).contains(64);
  }

  @Test
  void refusingABatchsLastEntriesHalvesThatBatchsSize() {
    var builder =
        script.running(
            batch -> {
              range(98, Math.max(98, batch.size())).forEach(i -> batch.fail(i, tooLarge(null)));
              batch.completeAll("ok");
            });
    manual("batch.max-size=100", builder).submitAll(range(0, 200), outcomes);
    settle();

    assertThat(script.sizes()).containsExactly(100, 2, 50, 50);
  }

  @Test
  void aProbeThatIsOneEntryTooLargeFailsNobody() {
    var builder =
        script.running(
            batch -> {
              range(10, Math.max(10, batch.size())).forEach(i -> batch.fail(i, tooLarge(null)));
              batch.completeAll("ok");
            });
    manual("batch.max-size=64", builder).submitAll(range(0, 10_000), outcomes);
    settle();

    assertThat(script.sizes()).contains(11);
    assertThat(outcomes.all()).hasSize(10_000);
    assertThat(outcomes.errors()).isEmpty();
  }

  @Test
  void halvingKeepsAKeysItemsInOrderAndUsesNoAttempt() {
    var builder =
        script.running(
            batch -> {
              assertThat(batch.attempt(0)).isEqualTo(1);
              if (batch.size() > 2) {
                throw tooLarge(null);
              }
              Script.answerAll(batch);
            });
    manual("", builder.keepAll().key(item -> "one key")).submitAll(range(0, 8), outcomes);
    settle();

    assertThat(outcomes.answered()).isEqualTo(range(0, 8));
  }
}
