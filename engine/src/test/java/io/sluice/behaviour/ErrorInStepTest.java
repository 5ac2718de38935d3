package io.sluice.behaviour;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD;

import io.sluice.AbandonedException;
import io.sluice.SimulationBridge;
import io.sluice.Sluice;
import io.sluice.SluiceConfig;
import io.sluice.SluiceStats;
import io.sluice.runtime.Engine;
import io.sluice.testing.Outcomes;
import io.sluice.testing.Script;
import io.sluice.testing.SteppedThreads;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * An error from the clock at a chosen point in a step of the batcher. The thread must give up the
 * batcher's role, since it takes another step to fail the callers.
 */
@Timeout(value = 120, threadMode = SEPARATE_THREAD)
class ErrorInStepTest {
  private static final String WORKER = "worker-1";
  private static final SluiceConfig DEFAULTS = SluiceConfig.defaults();

  private final InternalError cause = new InternalError("the clock broke");
  private SteppedThreads threads;
  private Outcomes<Integer> outcomes;
  private Sluice<Integer, String> sluice;
  private Engine engine;

  /** The first item starts the worker, which is then the one that an arrival wakes. */
  private void startIdle(SluiceConfig config) {
    threads = new SteppedThreads();
    outcomes = new Outcomes<>();
    sluice =
        threads.build(
            Sluice.<Integer, String>builder(Script::answerAll)
                .key(item -> item)
                .onError(error -> {})
                .config(config));
    engine = SimulationBridge.engine(sluice);
    var first = sluice.submit(0);
    threads.runAll();
    assertThat(first).isCompleted();
  }

  /** Makes one reading of the clock throw; the next is number 1. */
  private void breakClockAt(int reading) {
    threads.atNextReading(
        () -> {
          if (reading == 1) {
            throw cause;
          }
          breakClockAt(reading - 1);
        });
  }

  /** Does what an engine's thread does with an error that its step has thrown. */
  private void failAndWindDown() {
    engine.fail(cause);
    threads.runAll();
  }

  @ParameterizedTest(name = "{0}")
  @CsvSource({
    "a lone step, worker-1, 1",
    "a worker's full step, worker-1, 2",
    "a step on the batcher's thread, batcher, 1"
  })
  void theRoleIsGivenUp(String step, String thread, int callers) {
    startIdle(DEFAULTS);
    sluice.submitAll(List.of(1, 2).subList(0, callers), outcomes);
    breakClockAt(1);

    assertThatThrownBy(() -> threads.step(thread)).as(step).isSameAs(cause);
    failAndWindDown();

    assertThat(outcomes.errors())
        .hasSize(callers)
        .allSatisfy(e -> assertThat(e).isInstanceOf(AbandonedException.class).hasCause(cause));
  }

  /** Returns with the caller told, and the worker yet to tell the batcher that it is free. */
  private void deliverOne() {
    var future = sluice.submit(1);
    while (!future.isDone()) {
      threads.step(WORKER);
    }
  }

  /** With a busy worker and a standby, a step first reads the clock to plan the next one. */
  private void throwWhilePlanning() {
    SimulationBridge.standby(engine).alert();
    breakClockAt(1);
    assertThatThrownBy(SimulationBridge.batcherRole(engine)::stepAsOutsider).isSameAs(cause);
  }

  @Test
  void theRoleIsGivenUpIfPlanningThrows() {
    startIdle(DEFAULTS);
    deliverOne();

    throwWhilePlanning();
    var future = sluice.submit(2);
    failAndWindDown();

    assertThat(future).isCompletedExceptionally();
  }

  @Test
  void theEngineEndsIfPlanningThrowsInItsLastStep() {
    startIdle(DEFAULTS);
    deliverOne();
    engine.backpressure().close(null);

    throwWhilePlanning();

    assertThat(SimulationBridge.processor(engine).isDone()).isTrue();
    assertThat(sluice.flush()).as("a flush, which ends at once after the engine").isCompleted();
  }

  /** With a short {@code timeout.item}, callers write their times on the ring. */
  @ParameterizedTest
  @CsvSource({"off, false", "off, true", "100ms, false", "100ms, true"})
  void noCallerIsLostWhicheverReadingInALoneStepFails(String itemTimeout, boolean endsABatch) {
    int reading = 1;
    while (failsLoneStep(DEFAULTS.with("timeout.item", itemTimeout), endsABatch, reading)) {
      failAndWindDown();

      SluiceStats stats = sluice.stats();
      assertThat(outcomes.items()).as("told after reading %d", reading).containsExactly(2);
      assertThat(stats.succeeded() + stats.failed()).isEqualTo(stats.accepted());
      assertThat(List.of(stats.waiting(), stats.running())).containsOnly(0L);
      assertThat(SimulationBridge.processor(engine).isDone()).isTrue();
      reading++;
    }

    // One comes before the caller leaves the ring, and one between that and its batch's start.
    assertThat(reading - 1).as("readings in the step").isGreaterThanOrEqualTo(2);
  }

  /** Has a new engine take a lone step; false if that ends before the reading that would throw. */
  private boolean failsLoneStep(SluiceConfig config, boolean endsABatch, int reading) {
    startIdle(config);
    if (endsABatch) {
      deliverOne();
    }
    sluice.submit(2, outcomes);
    breakClockAt(reading);
    Throwable thrown = catchThrowable(() -> threads.step(WORKER));
    assertThat(thrown).isIn(cause, null);
    return thrown != null;
  }
}
