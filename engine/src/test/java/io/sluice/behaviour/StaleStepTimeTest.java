package io.sluice.behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.SimulationBridge;
import io.sluice.Sluice;
import io.sluice.testing.Script;
import io.sluice.testing.SteppedThreads;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A step that only ends a batch reads no clock, and must not date later arrivals by an old one. */
class StaleStepTimeTest {
  private static final Duration LONG_CALL = Duration.ofSeconds(1);

  private final SteppedThreads threads = new SteppedThreads();
  private final Queue<Runnable> deliveries = new ArrayDeque<>();
  private final Sluice<Integer, String> engine =
      threads.build(
          Sluice.<Integer, String>builder(Script::answerAll).completionExecutor(deliveries::add));

  @BeforeEach
  void endOneBatchLongAfterTheNextWasCut() {
    submit(0);
    threads.run("batcher");
    threads.run("worker-1");
    submit(1);
    threads.step("worker-1");
    assertThat(engine.stats().batches()).isEqualTo(2);
    assertThat(SimulationBridge.standby(SimulationBridge.engine(engine)).isTicking()).isFalse();

    threads.pass(LONG_CALL);
    deliveries.remove().run();
    threads.run("batcher");
  }

  private void submit(int item) {
    engine.submit(item, (same, result, error) -> {});
  }

  @Test
  void anItemIsNoOlderThanItsSubmission() {
    submit(2);
    threads.run("worker-1");
    deliveries.remove().run();
    threads.run("worker-1");
    threads.pass(Duration.ofMillis(1));

    assertThat(engine.stats().oldestPending()).isEqualTo(Duration.ofMillis(1));
  }

  @Test
  void anItemThatComesAfterANewLingerWaitsForIt() {
    engine.reconfigure(engine.stats().config().withLinger(LONG_CALL));
    submit(2);
    threads.run("worker-1");

    assertThat(engine.stats().batches()).isEqualTo(2);
  }
}
