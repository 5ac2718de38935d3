package io.sluice.behaviour;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD;

import io.sluice.Batch;
import io.sluice.SimulationBridge;
import io.sluice.Sluice;
import io.sluice.SluiceConfig;
import io.sluice.testing.Background;
import io.sluice.testing.Outcomes;
import io.sluice.testing.Script;
import io.sluice.testing.StallingSequencer;
import io.sluice.testing.SteppedThreads;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.ConcurrentModificationException;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** The short way of a lone caller, while another thread is in the middle of its own work. */
@Timeout(value = 120, threadMode = SEPARATE_THREAD)
class LoneBatchRaceTest {
  private static final String BATCHER = "batcher";
  private static final String WORKER = "worker-1";
  private static final String SECOND_WORKER = "worker-2";
  private static final SluiceConfig DEFAULTS = SluiceConfig.defaults();
  private static final String BAD_KEY = "bad key";

  private final SteppedThreads threads = new SteppedThreads();
  private final List<Object> handled = new ArrayList<>();
  private final Outcomes<Object> outcomes = new Outcomes<>();
  private final Sluice.Builder<Object, String> builder = Sluice.builder(this::handle);
  private Sluice<Object, String> engine;

  /** Runs once, between a caller's claim of a slot and its publication. */
  private Runnable afterNextClaim = () -> {};

  private void handle(Batch<Object, String> batch) {
    handled.addAll(batch.items());
    Script.answerAll(batch);
  }

  private static Object key(Object item) {
    if (item.equals(BAD_KEY)) {
      throw new IllegalArgumentException(BAD_KEY);
    }
    return item;
  }

  private void claimed() {
    Runnable action = afterNextClaim;
    afterNextClaim = () -> {};
    action.run();
  }

  /** The first item starts the worker, which is then the one that an arrival wakes. */
  private void startIdle(SluiceConfig config) {
    engine = threads.build(builder.config(config));
    SimulationBridge.wrapSequencer(
        SimulationBridge.engine(engine), real -> StallingSequencer.around(real, this::claimed));
    runOneAtATime(1);
    handled.clear();
  }

  private void runOneAtATime(int items) {
    for (int item = 0; item < items; item++) {
      var future = engine.submit(item);
      threads.runAll();
      assertThat(future).isCompleted();
    }
  }

  /** Returns with the caller told, and the worker yet to tell the batcher that it is free. */
  private void stepUntilDelivered(String worker, CompletableFuture<String> future) {
    while (!future.isDone()) {
      assertThat(threads.hasWork(worker)).as("%s has work", worker).isTrue();
      threads.step(worker);
    }
  }

  @Test
  void aFlushThatCameBeforeItsCallerWasPublishedEnds() {
    startIdle(DEFAULTS);
    var flush = new AtomicReference<CompletableFuture<Void>>();
    afterNextClaim =
        () -> {
          flush.set(engine.flush());
          threads.runAll();
        };
    var future = engine.submit(1);
    assertThat(flush.get()).isNotDone();

    threads.runAll();

    assertThat(future).isCompleted();
    assertThat(flush.get()).isCompleted();
  }

  @Test
  void aSlotThatWasGivenUpBeforeItWasPublishedReachesNoHandler() {
    startIdle(DEFAULTS);
    var items = new ArrayList<Object>(List.of(1));
    afterNextClaim = items::clear;
    SimulationBridge.afterNoticeOfEmptySlot(SimulationBridge.engine(engine), threads::runAll);
    assertThatThrownBy(() -> engine.submitAll(items, outcomes))
        .isInstanceOf(ConcurrentModificationException.class);

    threads.runAll();

    assertThat(handled).isEmpty();
    assertThat(engine.stats().cancelled()).isEqualTo(1);
  }

  @Test
  void failedCallersThatHaveNotBeenToldKeepTheirRoom() {
    int ringSize = 2;
    int tableSize = 2;
    Queue<Runnable> deliveries = new ArrayDeque<>();
    engine =
        threads.build(
            builder
                .key(LoneBatchRaceTest::key)
                .completionExecutor(deliveries::add)
                .config(DEFAULTS.withRingSize(ringSize).with("batch.max-size", "1")));
    var first = engine.submit(0);
    threads.runAll();
    deliveries.remove().run();
    threads.runAll();
    assertThat(first).isCompleted();

    int accepted = 0;
    while (accepted < 10 && engine.trySubmit(BAD_KEY, outcomes)) {
      accepted++;
      threads.runAll();
      threads.step(WORKER);
    }

    assertThat(outcomes.count()).isZero();
    assertThat(accepted).isEqualTo(ringSize + tableSize);
  }

  /**
   * Batches are quick and frequent here, so arrivals are left to a stepping worker that is busy.
   */
  @Test
  void aWorkerThatComesBackDuringAnothersLoneBatchTakesTheNextCaller() {
    startIdle(DEFAULTS.withWorkers(2));
    engine.submit(1, outcomes);
    threads.step(WORKER);
    engine.submit(2, outcomes);
    threads.step(BATCHER);
    threads.runAll();
    runOneAtATime(100);
    var earlier = engine.submit(3);
    String late = threads.hasWork(WORKER) ? WORKER : SECOND_WORKER;
    String other = late.equals(WORKER) ? SECOND_WORKER : WORKER;
    stepUntilDelivered(late, earlier);
    // This step finds the engine empty, though one worker is not back.
    SimulationBridge.batcherRole(SimulationBridge.engine(engine)).stepAsOutsider();
    stepUntilDelivered(other, engine.submit(4));

    threads.run(late);
    var next = engine.submit(5);
    threads.run(late);

    assertThat(next).isCompletedWithValue(Script.answer(5));
  }

  @Test
  void itsTimeOfArrivalIsNotTakenForThatOfTheNextCallerInItsSlot() {
    // With a short time-out, callers write their times on the ring.
    startIdle(DEFAULTS.withRingSize(2).withItemTimeout(Duration.ofMillis(100)));
    runOneAtATime(2);
    threads.pass(Duration.ofHours(1));
    var ages = new ArrayList<Duration>();
    afterNextClaim = () -> ages.add(engine.stats().oldestPending());

    runOneAtATime(1);

    assertThat(ages).containsExactly(Duration.ZERO);
  }

  @Test
  void theSlotThatItFreesGoesToABlockedCaller() {
    // On a smaller ring one slot is half of it, and that much room is announced in any case.
    startIdle(DEFAULTS.withRingSize(4));
    engine.submit(1, outcomes);
    // While the second caller stalls, the batcher sees only the first on a ring that is full.
    afterNextClaim =
        () -> {
          engine.submitAll(List.of(3, 4), outcomes);
          var blocked = Background.run(() -> engine.submit(5, outcomes)).awaitParked();
          threads.step(WORKER);
          blocked.result();
        };

    engine.submit(2, outcomes);
    threads.runAll();

    assertThat(outcomes.answered()).containsExactly(1, 2, 3, 4, 5);
  }
}
