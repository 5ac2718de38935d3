package io.sluice.behaviour;

import static io.sluice.testing.Script.answer;
import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.PushbackException;
import io.sluice.testing.EngineFixture;
import io.sluice.testing.Outcomes;
import io.sluice.testing.Script;
import java.io.IOException;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Halving a batch that throws until the bad entries stand alone. */
class IsolationTest extends EngineFixture {
  private final Script<Integer> script = script();
  private final Outcomes<Integer> outcomes = new Outcomes<>();

  private void run(String settings, int count, List<Integer> bad) {
    var builder =
        script.answeringAfter(
            items -> {
              if (!Collections.disjoint(items, bad)) {
                throw new IOException("a bad record in " + items);
              }
            });
    manual("retry.isolate=true " + settings, builder).submitAll(range(0, count), outcomes);
    runFor(ms(100));
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 37, 63})
  void oneBadEntryInSixtyFourCostsThirteenCalls(int bad) {
    run("", 64, List.of(bad));

    assertThat(outcomes.answered()).hasSize(63).doesNotContain(bad);
    assertThat(outcomes.errors().get(0)).hasMessage("a bad record in [" + bad + "]");
    assertThat(script.count()).isLessThanOrEqualTo(13);
  }

  @Test
  void fourBadEntriesInAnOddSizedBatchAreAllFound() {
    run("", 1_000, List.of(3, 260, 777, 999));

    assertThat(outcomes.answered()).hasSize(996);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void anOutageCostsItsAttemptsAndTheBudgetOnce(int attempts) {
    run("retry.attempts=" + attempts, 1_024, range(0, 1_024));

    assertThat(outcomes.errors()).hasSize(1_024);
    assertThat(script.count()).isEqualTo(attempts + 8 * 10);
  }

  @Test
  void halvesThatAreTooLargeGetNoBudgetOfTheirOwn() {
    var builder =
        script.running(
            batch -> {
              if (batch.size() == 512) {
                throw PushbackException.tooLarge(null);
              }
              throw new IOException("down");
            });
    manual("retry.isolate=true", builder).submitAll(range(0, 1_024), outcomes);
    settle();

    int quarters = 4;
    assertThat(outcomes.errors()).hasSize(1_024);
    assertThat(script.count()).isLessThanOrEqualTo(1 + 8 * 10 + quarters);
  }

  @Test
  void aFailureThatIsolateOnDoesNotBlameIsRetriedWhole() {
    var builder =
        script.running(
            batch -> {
              throw new IOException("503");
            });
    manual("retry.isolate=true retry.attempts=3", builder.isolateOn(error -> false))
        .submitAll(range(0, 1_024), outcomes);
    runFor(ms(100));

    assertThat(script.sizes()).containsExactly(1_024, 1_024, 1_024);
  }

  @Test
  void eachHalfPaysAToken() {
    run("rate.limit=100/s", 4, List.of(0));

    assertThat(script.startMillis()).containsExactly(0L, 10L, 20L, 30L, 40L);
  }

  @Test
  void entriesThatWereAnsweredOrFailedByNameAreNotRunAgain() {
    manual("retry.isolate=true", script.held()).submitAll(range(0, 4), outcomes);
    settle();
    script.call(0).batch().complete(0, answer(0));
    script.call(0).batch().fail(1, new IOException("this one"));
    script.call(0).stage().completeExceptionally(new IOException("one of the rest"));
    settle();
    script.call(1).finish();
    settle();

    assertThat(script.batches()).containsExactly(range(0, 4), List.of(2), List.of(3));
  }
}
