package io.sluice.behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.RateLimiter;
import io.sluice.testing.Await;
import io.sluice.testing.EngineFixture;
import io.sluice.testing.Outcomes;
import io.sluice.testing.Script;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.function.ToLongFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Promise 6, for {@code rate.quota} and {@code partition.quota}. */
class QuotaTest extends EngineFixture {
  private final Script<Integer> script = script();
  private final Outcomes<Integer> outcomes = new Outcomes<>();

  /** The most that the calls within any one window have cost. */
  private long fullestWindow(Duration window, ToLongFunction<List<Integer>> cost) {
    List<Long> starts = script.startMillis();
    List<List<Integer>> batches = script.batches();
    long most = 0;
    for (int first = 0; first < starts.size(); first++) {
      long end = starts.get(first) + window.toMillis();
      long sum = 0;
      for (int call = first; call < starts.size() && starts.get(call) < end; call++) {
        sum += cost.applyAsLong(batches.get(call));
      }
      most = Math.max(most, sum);
    }
    return most;
  }

  private static long weight(int item) {
    return 1L + item % 37;
  }

  @Test
  void noMinuteHoldsMoreThanItsThousandItemsAndLittleIsLeftUnused() {
    var engine = manual("rate.quota=1000items/min batch.max-size=300", script.answering());
    for (int second = 0; second < 600; second++) {
      engine.submitAll(range(37 * second, 37 * second + 37), outcomes);
      advance(ms(500));
      advance(ms(499));
      advance(ms(1));
    }

    assertThat(fullestWindow(Duration.ofMinutes(1), List::size)).isEqualTo(1_000);
    assertThat(outcomes.count()).isGreaterThanOrEqualTo(9_500);
    assertThat(engine.stats().throttled()).isPositive();
  }

  @Test
  void allWindowsHoldAtOnceEachInItsOwnUnit() {
    var builder = script.answering().weigher(QuotaTest::weight);
    var engine =
        manual("rate.quota=3batches/10ms,2000weight/100ms,9000items/s batch.max-size=8", builder);
    engine.submitAll(range(0, 5_000), outcomes);
    runFor(ms(1_999));

    ToLongFunction<List<Integer>> total =
        items -> items.stream().mapToLong(QuotaTest::weight).sum();
    assertThat(fullestWindow(ms(10), items -> 1)).isEqualTo(3);
    assertThat(fullestWindow(ms(100), total)).isLessThanOrEqualTo(2_000);
    assertThat(total.applyAsLong(script.items())).isGreaterThanOrEqualTo(20 * 1_900);
  }

  @ParameterizedTest
  @ValueSource(strings = {"rate", "partition"})
  void callsThatAreCloseTogetherEachCountForAWholeWindow(String scope) {
    var engine = manual(scope + ".quota=2items/s", script.answering().partitionBy(item -> 0));
    engine.submit(0, outcomes);
    advance(ms(1));
    engine.submitAll(range(1, 4), outcomes);
    runFor(ms(1_100));

    assertThat(outcomes.answered()).hasSize(4);
    assertThat(fullestWindow(ms(1_000), List::size)).isEqualTo(2);
  }

  @ParameterizedTest
  @ValueSource(strings = {"rate", "partition"})
  void aCallThatBeginsLateCountsFromWhenItBegan(String scope) {
    var slowAtFirst =
        new RateLimiter() {
          @Override
          public long tryAcquire(long cost) {
            clock.advance(ms(script.count() == 0 ? 10 : 0));
            return 0;
          }

          @Override
          public long burst() {
            return 1;
          }
        };
    var builder = script.answering().partitionBy(item -> 0).rateLimiter(slowAtFirst);
    manual(scope + ".quota=1items/50ms", builder).submitAll(range(0, 2), outcomes);
    runFor(ms(60));

    assertThat(script.startMillis()).containsExactly(10L, 60L);
  }

  @Test
  void aBatchIsCutToWhatIsLeft() {
    var engine = manual("rate.quota=10items/20ms batch.max-size=4", script.answering());
    engine.submitAll(range(0, 12), outcomes);
    runFor(ms(30));

    assertThat(script.sizes()).containsExactly(4, 4, 2, 2);
    assertThat(script.startMillis()).containsExactly(0L, 0L, 0L, 20L);
  }

  @Test
  void retriesCountAndWaitUntilTheyFitWhole() {
    var builder =
        script.running(
            batch -> {
              throw new IOException("down");
            });
    manual("rate.quota=10items/50ms retry.attempts=3 retry.backoff=1ms", builder)
        .submitAll(range(0, 6), outcomes);
    runFor(ms(200));

    assertThat(script.sizes()).containsExactly(6, 6, 6);
    assertThat(script.startMillis()).containsExactly(0L, 50L, 100L);
  }

  @ParameterizedTest
  @CsvSource({"rate, 0", "rate, 1", "rate, 2", "partition, 1"})
  void aRetryThatHasTimedOutKeepsNobodyWaitingForItsQuota(String scope, int partitions) {
    var builder =
        script.answeringAfter(
            items -> {
              if (items.size() > 1) {
                throw new IOException("down");
              }
            });
    var engine =
        manual(
            scope + ".quota=100items/h retry.attempts=2 retry.backoff=1ms timeout.item=50ms",
            partitions == 0 ? builder : builder.partitionBy(item -> item / 100 % partitions));
    engine.submitAll(range(0, 60), outcomes);
    runFor(ms(60));

    var later = engine.submit(100);
    settle();
    assertThat(later).isCompletedWithValue(Script.answer(100));
    assertThat(engine.stats().throttled()).isLessThan(ms(60));
  }

  @ParameterizedTest
  @CsvSource({"rate, true", "rate, false", "partition, true", "partition, false"})
  void norDoesAHeavyEntryThatIsCancelledOrReplaced(String scope, boolean cancels) {
    var builder = script.answering().key(item -> item % 10).keepLast().weigher(item -> item);
    var engine = manual(scope + ".quota=100weight/h", builder.partitionBy(item -> 0));
    var heavy = submitEach(engine, List.of(50, 71)).get(1);
    settle();

    if (cancels) {
      heavy.cancel(false);
    }
    engine.submit(11);
    settle();
    assertThat(script.items()).containsExactly(50, 11);
  }

  @Test
  void anItemThatCanNeverFitFailsAndSaysSo() {
    var engine = manual("rate.quota=100weight/s", script.answering().weigher(item -> item));
    var futures = submitEach(engine, List.of(10, 101, 20));
    settle();

    assertThat(Await.failure(futures.get(1))).hasMessageContainingAll("101", "never fit", "100");
    assertThat(script.items()).containsExactly(10, 20);
  }

  @Test
  void aChangeOfQuotaKeepsWhatWasSpent() {
    var engine = manual("rate.quota=4items/50ms", script.answering());
    engine.submitAll(range(0, 10), outcomes);
    runFor(ms(10));
    reconfigure(engine, "rate.quota=6items/50ms");
    runFor(ms(10));
    assertThat(script.sizes()).containsExactly(4, 2);

    reconfigure(engine, "rate.quota=off");
    settle();
    assertThat(outcomes.answered()).hasSize(10);
  }

  @Test
  void eachPartitionHasItsOwnQuotaAndKeepsItWhileIdle() {
    var builder = script.answering().partitionBy(item -> item / 100);
    var engine = manual("partition.quota=3items/50ms", builder);
    engine.submitAll(range(100, 103), outcomes);
    runFor(ms(10));
    engine.submitAll(List.of(103, 200), outcomes);
    runFor(ms(50));

    assertThat(script.batches()).containsExactly(range(100, 103), List.of(200), List.of(103));
    assertThat(script.startMillis()).containsExactly(0L, 10L, 50L);
  }

  @Test
  void aFlushKeepsToTheQuota() {
    var engine = manual("rate.quota=1batches/20ms batch.max-size=1", script.answering());
    engine.submitAll(range(0, 2), outcomes);
    var flush = engine.flush();
    runFor(ms(19));
    assertThat(flush).isNotDone();

    runFor(ms(1));
    assertThat(flush).isCompleted();
  }

  @Test
  void aSlowWeigherDoesNotBackdateALongCall() {
    var builder =
        script
            .held()
            .weigher(
                item -> {
                  clock.advance(ms(20));
                  return 1;
                });
    manual("workers=2 rate.quota=10items/s batch.max-weight=1000", builder)
        .submitAll(range(0, 20), outcomes);
    runFor(ms(1_500));

    assertThat(script.sizes()).containsExactly(10, 10);
    assertThat(script.startMillis()).containsExactly(400L, 1_400L);
  }
}
