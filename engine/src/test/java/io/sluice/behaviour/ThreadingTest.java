package io.sluice.behaviour;

import static io.sluice.testing.Await.until;
import static io.sluice.testing.Script.answer;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.sluice.Callback;
import io.sluice.testing.Background;
import io.sluice.testing.EngineFixture;
import io.sluice.testing.OnThreads;
import io.sluice.testing.Outcomes;
import io.sluice.testing.Script;
import io.sluice.testing.Valve;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;

/** Which threads run the stages. */
class ThreadingTest extends EngineFixture {
  private final Script<Integer> script = script();
  private final Outcomes<Integer> outcomes = new Outcomes<>();

  /** The threads of the key function, the handler and the callback. */
  private List<Thread> threadsOfOneItem(String threading) {
    List<Thread> threads = new CopyOnWriteArrayList<>();
    var engine =
        start(
            "threading=" + threading,
            script
                .answeringAfter(items -> threads.add(Thread.currentThread()))
                .key(item -> threads.add(Thread.currentThread())));
    engine.submit(1, (item, result, error) -> threads.add(Thread.currentThread()));
    engine.close();
    return threads;
  }

  @Test
  void stagesThatDoNotParkEachHaveAThreadNamedAfterThem() {
    assertThat(threadsOfOneItem("dedicated wait=backoff"))
        .zipSatisfy(
            List.of("batcher", "worker", "completer"),
            (thread, stage) -> assertThat(thread.getName()).startsWith(name + "-" + stage));
  }

  @Test
  void sharedRunsAllStagesOnOneThread() {
    var threads = threadsOfOneItem("shared");

    assertThat(threads).hasSize(3).containsOnly(threads.get(0));
    assertThat(threads.get(0).getName()).startsWith(name + "-");
  }

  @Test
  void manualRunsAllStagesOnTheCallingThread() {
    assertThat(threadsOfOneItem("manual")).hasSize(3).containsOnly(Thread.currentThread());
  }

  @Test
  void manualStartsNoThreadAndDoesNothingBetweenPolls() {
    var engine = manual("", script.answering());
    assertThat(engine.poll()).isZero();
    var future = engine.submit(1);
    assertThat(engineThreads()).isEmpty();
    assertThat(future).isNotDone();

    assertThat(engine.poll()).isPositive();
    assertThat(future).isCompletedWithValue(answer(1));
    assertThat(engine.poll()).isZero();
  }

  @Test
  void aPollInsideAPollDoesNothing() {
    var engine = manual("batch.max-size=1", script.answering());
    var inner = engine.submit(1).thenApply(result -> engine.poll());
    engine.submit(2);
    settle();

    assertThat(inner).isCompletedWithValue(0);
  }

  @Test
  void aPollReturnsThoughCallbacksKeepMakingWork() {
    var engine = manual("", script.answering());
    engine.submit(
        0,
        new Callback<>() {
          @Override
          public void onComplete(Integer item, String result, Throwable error) {
            if (error == null && item < 100_000) {
              engine.submit(item + 1, this);
            }
          }
        });

    assertThat(engine.poll()).isPositive();
    assertThat(script.count()).isBetween(1, 2_000);
  }

  @Test
  void aManualEngineServesBlockedProducersOnOtherThreads() {
    var engine = manual("ring.size=8", script.answering());
    var producer = Background.run(() -> engine.submitAll(range(0, 200), outcomes));
    until("all were told", () -> engine.poll() == 0 && outcomes.count() == 200);

    producer.result();
    assertThat(outcomes.answered()).isEqualTo(range(0, 200));
  }

  @OnThreads
  void pollIsRefusedByAnEngineWithThreads(String threading) {
    assertThatIllegalStateException()
        .isThrownBy(start(threading, script.answering())::poll)
        .withMessageContaining("threading=manual");
  }

  @Test
  void asManyBatchesRunAtOnceAsThereAreWorkers() {
    Valve valve = valve();
    var engine = start("workers=3 batch.max-size=1", script.answeringAfter(items -> valve.pass()));
    engine.submitAll(List.of(0, 1, 2, 3, 4, 4), outcomes);
    valve.awaitArrivals(3);
    until("all were taken in", () -> engine.stats().merged() == 1);

    assertThat(engine.stats().batches()).isEqualTo(3);
    valve.open();
    outcomes.await(6);
  }

  @Test
  void aSlowBatchDoesNotHoldUpTheOutcomesOfLaterOnes() {
    Valve valve = valve();
    var engine =
        start(
            "workers=2 batch.max-size=1 ring.size=8",
            script.answeringAfter(
                items -> {
                  if (items.contains(-1)) {
                    valve.pass();
                  }
                }));
    var slow = engine.submit(-1);
    engine.submitAll(range(0, 200), outcomes);
    outcomes.await(200);

    assertThat(slow).isNotDone();
  }
}
