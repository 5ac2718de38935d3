package io.sluice.behaviour;

import static io.sluice.SubmissionRejectedException.Reason.CLOSED;
import static io.sluice.SubmissionRejectedException.Reason.FULL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.sluice.Sluice;
import io.sluice.SluiceTimeoutException;
import io.sluice.testing.Await;
import io.sluice.testing.Background;
import io.sluice.testing.EngineFixture;
import io.sluice.testing.OnThreads;
import io.sluice.testing.Outcomes;
import io.sluice.testing.Script;
import io.sluice.testing.Valve;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

/** Promise 14: a batch holds one partition, and one partition cannot stop the others. */
class PartitionTest extends EngineFixture {
  private static final int TENANT = 1_000_000;

  private final Script<Integer> script = script();
  private final Outcomes<Integer> outcomes = new Outcomes<>();

  private static Sluice.Builder<Integer, String> byTenant(Sluice.Builder<Integer, String> builder) {
    return builder.partitionBy(item -> item / TENANT);
  }

  private static int item(int tenant, int number) {
    return tenant * TENANT + number;
  }

  private static List<Integer> items(int tenant, int count) {
    return range(item(tenant, 0), item(tenant, count));
  }

  @Test
  void aBatchHoldsOnePartitionAndNamesIt() {
    var engine = manual("workers=4", byTenant(script.held()));
    engine.submitAll(List.of(item(1, 0), item(2, 0), item(1, 1)), outcomes);
    settle();

    assertThat(script.batches()).containsExactly(items(1, 2), items(2, 1));
    assertThat(script.call(0).batch().partition()).isEqualTo(1);
    assertThat(script.call(1).batch().partition()).isEqualTo(2);
    assertThat(engine.stats().partitions()).isEqualTo(2);
  }

  @Test
  void withoutTheFunctionABatchHasNoPartition() {
    var engine = manual("", script.held());
    engine.submit(1);
    settle();

    assertThat(script.call(0).batch().partition()).isNull();
    assertThat(engine.stats().partitions()).isZero();
  }

  @Test
  void equalKeysMergeOnlyWithinAPartition() {
    var engine = manual("", byTenant(script.answering()).key(item -> item % 2));
    for (int number = 0; number < 100; number++) {
      engine.submit(item(1, number), outcomes);
      engine.submit(item(2, number), outcomes);
    }
    settle();

    assertThat(script.batches()).containsExactly(items(1, 2), items(2, 2));
    assertThat(outcomes.all())
        .hasSize(200)
        .allSatisfy(
            each ->
                assertThat(each.result())
                    .isEqualTo(Script.answer(item(each.item() / TENANT, each.item() % 2))));
  }

  @Test
  void aRunningKeyHoldsBackOnlyItsOwnPartition() {
    var engine = manual("workers=4", byTenant(script.held()).key(item -> "one key"));
    engine.submit(item(1, 0));
    settle();
    engine.submitAll(List.of(item(1, 1), item(2, 0)), outcomes);
    settle();
    assertThat(script.items()).containsExactly(item(1, 0), item(2, 0));

    script.call(0).finish();
    settle();
    assertThat(script.call(2).items()).containsExactly(item(1, 1));
  }

  @Test
  void sizeAndLingerCountForEachPartition() {
    var engine = manual("batch.max-size=3 batch.linger=10ms", byTenant(script.answering()));
    engine.submitAll(items(1, 2), outcomes);
    runFor(ms(4));
    engine.submitAll(items(2, 2), outcomes);
    runFor(ms(1));
    engine.submitAll(items(3, 3), outcomes);
    runFor(ms(20));

    assertThat(script.batches()).containsExactly(items(3, 3), items(1, 2), items(2, 2));
    assertThat(script.startMillis()).containsExactly(5L, 10L, 14L);
  }

  @Test
  void anotherPartitionsArrivalsDoNotPutOffTheQuietTime() {
    var engine = manual("batch.quiet=5ms", byTenant(script.answering()));
    engine.submit(item(1, 0));
    for (int number = 0; number < 10; number++) {
      engine.submit(item(2, number));
      runFor(ms(1));
    }
    runFor(ms(10));

    assertThat(script.batches()).containsExactly(items(1, 1), items(2, 10));
    assertThat(script.startMillis()).containsExactly(5L, 14L);
  }

  @Test
  void duePartitionsTakeTurns() {
    var engine = manual("batch.max-size=1", byTenant(script.answering()));
    engine.submitAll(items(1, 4), outcomes);
    engine.submitAll(items(2, 2), outcomes);
    engine.submitAll(items(3, 1), outcomes);
    settle();

    assertThat(script.items()).map(item -> item / TENANT).containsExactly(1, 2, 3, 1, 2, 1, 1);
  }

  @Test
  void aFlushAndACloseSendEveryPartition() {
    var engine = manual("batch.linger=1h", byTenant(script.answering()));
    engine.submitAll(List.of(item(1, 0), item(2, 0)), outcomes);
    var flush = engine.flush();
    settle();
    assertThat(flush).isCompleted();

    engine.submitAll(List.of(item(3, 0), item(4, 0)), outcomes);
    engine.close();
    assertThat(outcomes.answered()).hasSize(4);
  }

  @Test
  void eachStuckPartitionTakesHalfOfWhatIsLeft() {
    var engine = manual("ring.size=64 batch.max-size=8 overflow=reject", byTenant(script.held()));

    assertThat(range(1, 5).stream().map(tenant -> fill(engine, item(tenant, 0), outcomes)))
        .containsExactly(32, 16, 8, 4);
    assertThat(assertRejected(catchThrowable(() -> engine.submit(item(1, 99))), FULL))
        .hasMessageContaining("fair share");
  }

  @Test
  void partitionMaxPendingBoundsEachAndChangesLive() {
    var engine = manual("partition.max-pending=5 overflow=reject", byTenant(script.held()));
    assertThat(fill(engine, item(1, 0), outcomes)).isEqualTo(5);
    assertThat(fill(engine, item(2, 0), outcomes)).isEqualTo(5);
    assertThat(assertRejected(catchThrowable(() -> engine.submit(item(1, 99))), FULL))
        .hasMessageContaining("partition.max-pending");

    reconfigure(engine, "partition.max-pending=7");
    assertThat(fill(engine, item(1, 5), outcomes)).isEqualTo(2);
  }

  @Test
  void aCancelAndATimeOutGiveTheRoomBack() {
    var engine =
        manual(
            "partition.max-pending=2 batch.linger=1h timeout.item=10ms", byTenant(script.held()));
    var first = engine.submit(item(1, 0));
    engine.submit(item(1, 1));
    first.cancel(false);
    settle();
    assertThat(engine.trySubmit(item(1, 2))).isPresent();

    runFor(ms(10));
    assertThat(fill(engine, item(1, 3), outcomes)).isEqualTo(2);
  }

  @Test
  void partitionWorkersBoundsEachAndChangesLive() {
    var engine = manual("workers=8 batch.max-size=1 partition.workers=2", byTenant(script.held()));
    engine.submitAll(items(1, 5), outcomes);
    engine.submitAll(items(2, 1), outcomes);
    settle();
    assertThat(script.items()).containsExactlyInAnyOrder(item(1, 0), item(1, 1), item(2, 0));

    script.call(0).finish();
    settle();
    assertThat(script.count()).isEqualTo(4);

    reconfigure(engine, "partition.workers=off");
    settle();
    assertThat(script.count()).isEqualTo(6);
  }

  @Test
  void aCallPastItsTimeOutCountsAgainstPartitionWorkersUntilItReturns() {
    Valve valve = valve();
    var builder =
        script.answeringAfter(
            items -> {
              if (items.contains(item(1, 0))) {
                valve.passDeaf();
              }
            });
    var engine = clocked("partition.workers=1 timeout.handler=1s", byTenant(builder).keepAll());
    var stuck = engine.submit(item(1, 0));
    valve.awaitArrivals(1);
    clock.advance(ms(1_000));
    var behind = engine.submit(item(1, 1));
    assertThat(Await.failure(stuck)).isInstanceOf(SluiceTimeoutException.class);

    assertAnswered(engine.submit(item(2, 0)), item(2, 0));
    assertThat(script.items()).containsExactly(item(1, 0), item(2, 0));

    valve.open();
    assertAnswered(behind, item(1, 1));
  }

  @Test
  void othersGoOnWhileOneTenantHangsAndKeepsSubmitting() {
    Valve valve = valve();
    var builder =
        script.answeringAfter(
            items -> {
              if (items.get(0) / TENANT == 1) {
                valve.pass();
              }
            });
    var engine =
        start("ring.size=256 batch.max-size=16 workers=4 partition.workers=2", byTenant(builder));
    var stuck = Background.run(() -> engine.submitAll(items(1, 1_000), outcomes)).awaitParked();
    valve.awaitArrivals(2);

    Outcomes<Integer> others = new Outcomes<>();
    Background.runEach(3, tenant -> engine.submitAll(items(2 + tenant, 2_000), others))
        .forEach(Background::result);
    others.await(6_000);
    assertThat(others.answered()).hasSize(6_000);
    assertThat(outcomes.count()).isZero();

    valve.open();
    stuck.result();
    outcomes.await(1_000);
  }

  @OnThreads
  void aBlockedCallerGetsInWhenItsLingeringBatchLeavesEarly(String threading) {
    var engine =
        start(threading + "partition.max-pending=4 batch.linger=1h", byTenant(script.answering()));
    engine.submit(item(2, 0));

    Background.run(() -> engine.submitAll(items(1, 9), outcomes)).result();
    // A batch that leaves for room need not be full, so any of the last four may still linger.
    outcomes.await(5);
    assertThat(script.items()).doesNotContain(item(2, 0));
  }

  @OnThreads
  void closeReleasesACallerThatWaitsForItsPartition(String threading) {
    var engine = start(threading + "partition.max-pending=1", byTenant(script.held()));
    engine.submit(item(1, 0));
    var blocked = Background.call(() -> engine.submit(item(1, 1))).awaitParked();

    engine.close(Duration.ZERO);
    assertRejected(blocked.failure(), CLOSED);
  }

  @Test
  void aPartitionFunctionThatThrowsOrGivesNullFailsThatCallerAlone() {
    var builder = script.answering().partitionBy(item -> item == 2 ? null : 10 / item);
    var engine = manual("", builder);
    var futures = submitEach(engine, List.of(9, 0, 2, 10));
    settle();

    assertThat(script.batches()).containsExactly(List.of(9, 10));
    assertThat(Await.failure(futures.get(1))).isInstanceOf(ArithmeticException.class);
    assertThat(Await.failure(futures.get(2))).hasMessageContaining("partition function");
  }

  @OnThreads
  void anEngineAtRestForgetsItsPartitions(String threading) {
    var engine = start(threading, byTenant(script.answering()));
    assertAnswered(engine.submit(item(1, 0)), item(1, 0));

    Await.until("no partition was left", () -> engine.stats().partitions() == 0);
  }

  @Test
  void partitionsThatComeAndGoLeaveNothingBehind() {
    List<WeakReference<Object>> samples = new ArrayList<>();
    var builder =
        Sluice.<Integer, String>builder(batch -> batch.completeAll(""))
            .partitionBy(
                item -> {
                  Object key = List.of(item);
                  if (item % 1_000 == 0) {
                    samples.add(new WeakReference<>(key));
                  }
                  return key;
                });
    var engine = manual("partition.quota=10items/5ms", builder);
    AtomicLong told = new AtomicLong();
    for (int from = 0; from < 100_000; from += 1_000) {
      engine.submitAll(range(from, from + 1_000), (item, result, error) -> told.incrementAndGet());
      advance(ms(1));
      assertThat(engine.stats().partitions()).isLessThanOrEqualTo(5_000);
    }
    advance(ms(5));

    assertThat(told).hasValue(100_000);
    assertThat(engine.stats().partitions()).isZero();
    Await.until(
        "every partition was collected",
        () -> {
          System.gc();
          return samples.stream().allMatch(sample -> sample.refersTo(null));
        });
  }
}
