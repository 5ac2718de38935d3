package io.sluice.behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.Sluice;
import io.sluice.SluiceConfig.Wait;
import io.sluice.testing.Await;
import io.sluice.testing.EngineFixture;
import io.sluice.testing.Outcomes;
import io.sluice.testing.Script;
import io.sluice.testing.Valve;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** One thread takes a batch all the way, and yet user code that blocks holds up only its stage. */
class RolesTest extends EngineFixture {
  private final Script<Integer> script = script();
  private final Outcomes<Integer> outcomes = new Outcomes<>();
  private final Valve valve = valve();

  /** Returns once a callback is stuck on the thread that ran its batch. */
  private Valve stickWorkerInCallback(Sluice<Integer, String> engine) {
    while (true) {
      Valve callback = valve();
      var onWorker = new CompletableFuture<Boolean>();
      engine.submit(
          -1,
          (item, result, error) -> {
            boolean borrowed = Thread.currentThread().getName().contains("-worker");
            onWorker.complete(borrowed);
            if (borrowed) {
              callback.passDeaf();
            }
          });
      if (Await.result(onWorker)) {
        return callback;
      }
    }
  }

  @Test
  void aWorkerCutsRunsAndDeliversABatchByItself() {
    List<Thread> threads = new CopyOnWriteArrayList<>();
    var engine =
        start(
            "",
            script
                .answeringAfter(items -> threads.add(Thread.currentThread()))
                .key(item -> threads.add(Thread.currentThread())));

    // The standby takes a step now and then, so not every batch has just the one thread.
    Await.until(
        "one thread did it all",
        () -> {
          threads.clear();
          engine.submit(1, (item, result, error) -> threads.add(Thread.currentThread()));
          Await.until("the caller was told", () -> threads.size() == 3);
          return Set.copyOf(threads).equals(Set.copyOf(threadsNamed("worker")));
        });
  }

  @ParameterizedTest
  @ValueSource(strings = {"workers=1", "workers=2", "retry.attempts=3 timeout.item=1h"})
  void batchesRunWhileACallbackBlocksAndTheirCallbacksWaitTheirTurn(String settings) {
    var engine = start(settings + " batch.max-size=1", script.answering());
    Valve callback = stickWorkerInCallback(engine);
    int before = script.count();

    engine.submitAll(range(0, 5), outcomes);

    script.call(before + 4);
    assertThat(outcomes.count()).isZero();
    callback.open();
    outcomes.await(5);
  }

  @Test
  void oneStandInServesHoweverOftenACallbackBlocks() {
    Set<Thread> handlers = ConcurrentHashMap.newKeySet();
    var engine = start("", script.answeringAfter(items -> handlers.add(Thread.currentThread())));

    for (int round = 0; round < 4; round++) {
      Valve callback = stickWorkerInCallback(engine);
      int before = script.count();
      var future = engine.submit(round);
      script.call(before);
      callback.open();
      assertAnswered(future, round);
    }

    assertThat(handlers).hasSize(2);
  }

  @Test
  void aWorkerThatIsStuckInACallbackGetsAStandInAfterWorkersHaveStoppedCutting() {
    var engine =
        start(
            "workers=2",
            script.answeringAfter(
                items -> {
                  if (!items.contains(-1)) {
                    valve.pass();
                  }
                }));
    stickWorkerInCallback(engine);
    engine.reconfigure(engine.stats().config().withBatcherWait(Wait.SLEEPING));
    engine.submit(0);
    valve.awaitArrivals(1);

    engine.submit(1);

    valve.awaitArrivals(2);
  }

  @Test
  void aHandlerTimesOutWhileAnotherWorkerIsStuckInACallback() {
    var engine =
        clocked(
            "workers=2 timeout.handler=1s",
            script.answeringAfter(
                items -> {
                  if (items.contains(0)) {
                    valve.pass();
                  }
                }));
    stickWorkerInCallback(engine);
    engine.submit(0);
    valve.awaitArrivals(1);

    clock.advance(ms(1_000));

    valve.awaitInterrupt();
  }

  @ParameterizedTest
  @ValueSource(strings = {"50ms", "1s"})
  void anItemThatArrivesBehindAStuckHandlerTimesOutAndNotEarly(String timeout) {
    var engine = start("timeout.item=" + timeout, script.answeringAfter(items -> valve.pass()));
    engine.submit(0);
    valve.awaitArrivals(1);

    long start = System.nanoTime();
    Throwable error = Await.failure(engine.submit(1));

    assertThat(Duration.ofNanos(System.nanoTime() - start))
        .isGreaterThanOrEqualTo(engine.stats().config().itemTimeout().orElseThrow());
    assertThat(error).hasMessageContaining("has not seen");
  }

  @Test
  void aStageThatCompletesIsDeliveredWhileAKeyFunctionBlocks() {
    var engine =
        start(
            "",
            script
                .held()
                .key(
                    item -> {
                      if (item == 1) {
                        valve.passDeaf();
                      }
                      return item;
                    }));
    var future = engine.submit(0);
    script.call(0);
    engine.submit(1);
    valve.awaitArrivals(1);

    script.call(0).finish();

    assertAnswered(future, 0);
  }

  @Test
  void aStageThatCompletesIsDeliveredWhileRetryOnBlocksOverATimeOut() {
    Valve retryOn = valve();
    var builder =
        script
            .held()
            .key(
                item -> {
                  if (item == 2) {
                    valve.passDeaf();
                  }
                  return item;
                })
            .retryOn(
                error -> {
                  retryOn.passDeaf();
                  return false;
                });
    var engine = clocked("workers=2 batch.max-size=1 retry.attempts=2 timeout.handler=1s", builder);
    var future = engine.submit(0);
    script.call(0);
    engine.submit(1);
    script.call(1);
    Await.until(
        "the standby had stopped",
        () -> threadsNamed("batcher").get(0).getState() == Thread.State.WAITING);
    // The key function holds the batcher, so that one step finds both the result and the time-out.
    engine.submit(2);
    valve.awaitArrivals(1);
    script.call(0).finish();
    clock.advance(ms(1_000));

    valve.open();

    retryOn.awaitArrivals(1);
    assertAnswered(future, 0);
  }

  @Test
  void slowCallbacksMoveToTheCompletersThreadAndQuickOnesBack() {
    var engine = start("", script.answering());
    BiFunction<Long, String, Boolean> deliversOn =
        (nanos, stage) -> {
          var thread = new CompletableFuture<String>();
          engine.submit(
              1,
              (item, result, error) -> {
                LockSupport.parkNanos(nanos);
                thread.complete(Thread.currentThread().getName());
              });
          return Await.result(thread).contains(stage);
        };

    for (long nanos : new long[] {ms(1).toNanos(), 0}) {
      String stage = nanos > 0 ? "-completer" : "-worker";
      Await.until(
          "twenty deliveries in a row were on " + stage,
          () -> range(0, 20).stream().allMatch(again -> deliversOn.apply(nanos, stage)));
    }
  }

  @Test
  void aSlowOnErrorOnAWorkerTimesOutNoLaterBatch() {
    var builder =
        script
            .running(
                batch -> {
                  Script.answerAll(batch);
                  if (batch.get(0) == 0) {
                    throw new IOException("after the last answer");
                  }
                })
            .onError(error -> valve.passDeaf())
            .clock(clock);
    var engine = watch(builder.config(config("timeout.handler=1s")).build());
    assertAnswered(engine.submit(0), 0);
    valve.awaitArrivals(1);
    var later = engine.submit(1);
    engine.submit(1);
    Await.until("the items were taken in", () -> engine.stats().merged() == 1);

    clock.advance(ms(5_000));
    engine.submit(1);
    Await.until("the batcher had seen the time", () -> engine.stats().merged() == 2);
    valve.open();

    assertAnswered(later, 1);
  }
}
