package io.sluice.behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.Sluice;
import io.sluice.SluiceTimeoutException;
import io.sluice.testing.EngineFixture;
import io.sluice.testing.Outcomes;
import io.sluice.testing.Script;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.IntUnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Promise 17: under overload, the work that is started can still finish. */
class SheddingTest extends EngineFixture {
  private static final String SETTINGS = "batch.max-size=10 timeout.item=100ms";

  private final Script<Integer> script = script();
  private final Outcomes<Integer> outcomes = new Outcomes<>();
  private int submitted;
  private int finished;

  /** Submits so many items every 3 ms, and ends each call after the time given for its number. */
  private void drive(
      Sluice<Integer, String> engine, int millis, int items, IntUnaryOperator callMillis) {
    for (int elapsed = 0; elapsed < millis; elapsed++) {
      for (int i = 0; elapsed % 3 == 0 && i < items; i++) {
        Duration deadline = clock.elapsed().plusMillis(100);
        engine.submit(
            submitted++,
            (item, result, error) -> {
              if (error instanceof SluiceTimeoutException) {
                assertThat(clock.elapsed()).isEqualTo(deadline);
              }
              outcomes.onComplete(item, result, error);
            });
      }
      advance(ms(1));
      if (finished < script.count()
          && clock.elapsed().minus(script.call(finished).start()).toMillis()
              >= callMillis.applyAsInt(finished)) {
        script.call(finished++).finish();
      }
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, 3})
  void atTwiceTheCapacityFourFifthsOfItSucceed(int partitions) {
    var builder = script.held();
    var engine =
        manual(SETTINGS, partitions == 0 ? builder : builder.partitionBy(i -> i % partitions));
    drive(engine, 4_950, 2, call -> 30);

    assertThat(outcomes.answered().size()).isGreaterThanOrEqualTo(1_650 * 8 / 10);
    Set<Integer> seen = new HashSet<>(script.items());
    var shed = outcomes.all().stream().filter(each -> !seen.contains(each.item())).toList();
    assertThat(shed)
        .hasSizeGreaterThan(1_000)
        .allSatisfy(
            each ->
                assertThat(((SluiceTimeoutException) each.error()).handlerMayHaveSeen()).isFalse());
    assertThat(engine.stats().shed()).isBetween(1_000L, (long) shed.size());
  }

  @Test
  void oneSlowCallDoesNotMakeTheEngineShed() {
    var engine = manual(SETTINGS, script.held());
    drive(engine, 1_000, 1, call -> call == 5 ? 70 : 5);

    assertThat(outcomes.errors()).isEmpty();
    assertThat(engine.stats().shed()).isZero();
  }

  @Test
  void itRecoversFromASpellInWhichNothingCouldFinish() {
    var engine = manual(SETTINGS, script.held());
    drive(engine, 2_000, 1, call -> call < 10 ? 150 : 5);
    int errors = outcomes.errors().size();
    drive(engine, 1_000, 1, call -> 5);

    assertThat(errors).isPositive();
    assertThat(outcomes.errors()).hasSize(errors);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, 3})
  void withNothingFresherALateEntryStillGetsItsChance(int partitions) {
    var builder = partitions == 0 ? script.held() : script.held().partitionBy(i -> i % partitions);
    var engine = manual("batch.max-size=1 timeout.item=100ms", builder);
    drive(engine, 1, 3, call -> 45);
    drive(engine, 99, 0, call -> call < 2 ? 45 : 1);

    assertThat(outcomes.answered()).containsExactly(0, 1, 2);
  }

  /** A call of tenant 0 and one of the given tenant take 170 ms each, after a linger of 20 ms. */
  private Sluice<Integer, String> afterTwoSlowCalls(String settings, int secondTenant) {
    var engine =
        manual(
            settings + " batch.linger=20ms timeout.item=200ms",
            script.held().partitionBy(item -> item / 100));
    for (int item : List.of(0, 100 * secondTenant + 1)) {
      engine.submit(item, outcomes);
      advance(ms(20));
      advance(ms(170));
      script.call(finished++).finish();
      settle();
    }
    return engine;
  }

  private void answerAtOnceFor(int millis) {
    for (int elapsed = 0; elapsed < millis; elapsed++) {
      advance(ms(1));
      while (finished < script.count()) {
        script.call(finished++).finish();
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"workers=1", "workers=8"})
  void lateEntriesDoNotYieldToOthersThatAreLate(String workers) {
    afterTwoSlowCalls(workers, 1).submitAll(List.of(200, 300, 400, 500), outcomes);
    answerAtOnceFor(210);

    assertThat(outcomes.answered()).contains(200, 300, 400, 500);
  }

  @Test
  void aLateEntryThatHasYieldedStartsOnceNothingFresherWaits() {
    var engine = afterTwoSlowCalls("workers=2 batch.max-size=2", 1);
    engine.submitAll(List.of(200, 201), outcomes);
    clock.advance(ms(20));
    engine.submitAll(List.of(300, 301), outcomes);
    answerAtOnceFor(210);

    assertThat(script.items()).endsWith(300, 301, 200, 201);
    assertThat(outcomes.errors()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"1items/h", "100weight/h"})
  void aLateEntryDoesNotYieldToATenantWhoseQuotaIsSpent(String quota) {
    var builder = script.held().partitionBy(item -> item / 100).weigher(item -> 60);
    var engine = manual("timeout.item=200ms partition.quota=" + quota, builder);
    engine.submit(0, outcomes);
    advance(ms(100));
    script.call(finished++).finish();
    engine.submitAll(List.of(100, 200), outcomes);
    advance(ms(100));
    engine.submit(1, outcomes);
    answerAtOnceFor(50);

    assertThat(script.items()).containsExactly(0, 100, 200);
  }

  @Test
  void oneSlowTenantShedsNoItemOfAnother() {
    var engine = afterTwoSlowCalls("", 0);
    for (int item = 100; item < 200; item++) {
      engine.submit(item, outcomes);
      answerAtOnceFor(2);
    }
    answerAtOnceFor(200);

    assertThat(outcomes.answered()).hasSize(102);
  }

  @Test
  void oldestPendingIsTheAgeOfTheOldestItemWithoutAnOutcome() {
    var engine = manual("batch.max-size=1", script.held());
    assertThat(engine.stats().oldestPending()).isZero();
    engine.submit(0);
    clock.advance(ms(5));
    assertThat(engine.stats().oldestPending()).as("on the ring").isEqualTo(ms(5));

    engine.submit(1);
    advance(ms(2));
    assertThat(engine.stats().oldestPending()).as("running").isEqualTo(ms(7));

    script.call(0).finish();
    settle();
    assertThat(engine.stats().oldestPending()).isEqualTo(ms(2));

    script.call(1).finish();
    settle();
    assertThat(engine.stats().oldestPending()).isZero();
  }
}
