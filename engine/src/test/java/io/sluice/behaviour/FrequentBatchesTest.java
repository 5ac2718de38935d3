package io.sluice.behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.Batch;
import io.sluice.SimulationBridge;
import io.sluice.Sluice;
import io.sluice.SluiceConfig;
import io.sluice.testing.Script;
import io.sluice.testing.SteppedThreads;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Whether an item that comes while one of two workers is busy goes to the other. */
class FrequentBatchesTest {
  private static final Duration CLOSE_TOGETHER = Duration.ofNanos(10_000);
  private static final Duration FAR_APART = Duration.ofMillis(1);

  private final SteppedThreads threads = new SteppedThreads();
  private final List<Integer> told = new ArrayList<>();
  private final Sluice<Integer, String> engine =
      threads.build(
          Sluice.<Integer, String>builder(this::handle)
              .config(SluiceConfig.defaults().withWorkers(2)));

  /** By default longer than a wake-up takes. */
  private Duration handlerTime = Duration.ofNanos(30_000);

  private void handle(Batch<Integer, String> batch) {
    threads.pass(handlerTime);
    Script.answerAll(batch);
  }

  private void submit(int item) {
    engine.submit(item, (same, result, error) -> told.add(item));
  }

  private void serveMany(Duration gap) {
    for (int item = 0; item < 300; item++) {
      threads.pass(gap);
      submit(item);
      threads.run("batcher");
      threads.run("worker-1");
    }
    assertThat(threads.names()).containsExactlyInAnyOrder("batcher", "worker-1");
    told.clear();
  }

  /** Only while it ticks may arrivals be left to a worker. */
  private void alertStandby() {
    SimulationBridge.standby(SimulationBridge.engine(engine)).alert();
    threads.run("batcher");
  }

  private void cutABatch() {
    submit(1);
    threads.step("worker-1");
  }

  /** The handler returns, and the worker reads its own report. */
  private void getReadyToDeliver() {
    cutABatch();
    threads.step("worker-1");
    threads.step("worker-1");
    assertThat(told).isEmpty();
  }

  private void assertTheNextItemWaitsForTheBusyWorker() {
    submit(2);
    threads.run("batcher");
    threads.run("worker-1");

    assertThat(told).containsExactly(1, 2);
    assertThat(threads.names()).doesNotContain("worker-2");
  }

  private void assertTheNextItemGetsAnotherWorkerWithinATick() {
    submit(2);
    threads.run("batcher");
    threads.pass(Duration.ofMillis(20));
    threads.run("batcher");

    assertThat(threads.names()).contains("worker-2");
  }

  @Test
  void itWaitsForAWorkerThatOnlyDeliversFrequentBatches() {
    serveMany(CLOSE_TOGETHER);
    alertStandby();
    getReadyToDeliver();

    assertTheNextItemWaitsForTheBusyWorker();
  }

  @Test
  void itWaitsNoLongerThanATickForThatWorker() {
    serveMany(CLOSE_TOGETHER);
    alertStandby();
    getReadyToDeliver();

    assertTheNextItemGetsAnotherWorkerWithinATick();
  }

  @Test
  void itWaitsForAQuickHandlerBetweenFrequentBatches() {
    handlerTime = Duration.ZERO;
    serveMany(CLOSE_TOGETHER);
    alertStandby();
    cutABatch();

    assertTheNextItemWaitsForTheBusyWorker();
  }

  @Test
  void anIdleWorkerIsNotWokenWhileAnotherIsComing() {
    serveMany(FAR_APART);
    cutABatch();
    submit(2);
    threads.run("batcher");
    threads.run("worker-2");
    threads.run("worker-1");
    handlerTime = Duration.ZERO;
    for (int item = 0; item < 300; item++) {
      threads.pass(CLOSE_TOGETHER);
      submit(item);
      threads.run("worker-1");
    }
    cutABatch();

    submit(2);

    assertThat(threads.hasWork("worker-2")).isFalse();
  }

  @Test
  void itWaitsNoLongerThanATickForAQuickHandlerThatBlocks() {
    handlerTime = Duration.ZERO;
    serveMany(CLOSE_TOGETHER);
    alertStandby();
    cutABatch();

    assertTheNextItemGetsAnotherWorkerWithinATick();
  }

  /** Has three more batches wait, while three of four workers are free. */
  private void queueBehindAQuickBatch() {
    handlerTime = Duration.ZERO;
    engine.reconfigure(SluiceConfig.defaults().withWorkers(4).withMaxBatchSize(1));
    serveMany(CLOSE_TOGETHER);
    alertStandby();
    cutABatch();
    List.of(2, 3, 4).forEach(this::submit);
  }

  @Test
  void theBatchersThreadLeavesQuickBatchesToTheFirstWorkerThatItStarts() {
    queueBehindAQuickBatch();
    var unused = engine.flush();
    threads.run("batcher");
    assertThat(engine.stats().running()).isEqualTo(2);

    threads.run("worker-2");
    assertThat(told).containsExactly(2, 3, 4);
  }

  @Test
  void theStandbyStartsEveryFreeWorkerAtOneTick() {
    queueBehindAQuickBatch();
    threads.pass(Duration.ofMillis(20));
    threads.step("batcher");

    assertThat(engine.stats().running()).isEqualTo(4);
  }

  @Test
  void itDoesNotWaitForAQuickHandlerThatHasLatelyStalled() {
    handlerTime = Duration.ofMillis(10);
    submit(0);
    threads.run("batcher");
    threads.run("worker-1");
    handlerTime = Duration.ZERO;
    serveMany(CLOSE_TOGETHER);
    alertStandby();
    cutABatch();

    submit(2);
    threads.run("batcher");

    assertThat(threads.names()).contains("worker-2");
  }

  @Test
  void itDoesNotWaitForASlowerHandler() {
    serveMany(CLOSE_TOGETHER);
    alertStandby();
    cutABatch();

    submit(2);
    threads.run("batcher");

    assertThat(threads.names()).contains("worker-2");
  }

  @Test
  void itDoesNotWaitWhereBatchesAreRare() {
    serveMany(FAR_APART);
    alertStandby();
    getReadyToDeliver();

    submit(2);
    threads.run("batcher");

    assertThat(threads.names()).contains("worker-2");
  }
}
