package io.sluice.behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.SimulationBridge;
import io.sluice.Sluice;
import io.sluice.SluiceConfig;
import io.sluice.testing.Script;
import io.sluice.wait.Stage;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.Map;
import java.util.Queue;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * A step that only ends a batch reads no clock, and must not date later arrivals by an old reading.
 * The test takes the place of the threads. The engine is on the system clock, and no tick comes.
 */
class StaleStepTimeTest {
  private static final Duration LONG_CALL = Duration.ofSeconds(1);

  private final Map<String, Stage> stages = new HashMap<>();
  private final Queue<Runnable> deliveries = new ArrayDeque<>();
  private final Sluice<Integer, String> engine =
      SimulationBridge.build(
          Sluice.<Integer, String>builder(Script::answerAll).completionExecutor(deliveries::add),
          stages::put,
          () -> 0);

  @BeforeEach
  void endOneBatchLongAfterTheNextWasCut() throws InterruptedException {
    engine.submit(0);
    run("batcher");
    run("worker-1");
    engine.submit(1);
    stages.get("worker-1").step();
    assertThat(engine.stats().batches()).isEqualTo(2);
    assertThat(SimulationBridge.standby(SimulationBridge.engine(engine)).isTicking()).isFalse();

    Thread.sleep(LONG_CALL.toMillis());
    deliveries.remove().run();
    run("batcher");
  }

  private void run(String name) {
    for (Stage stage = stages.get(name); stage.hasWork(); ) {
      stage.steps();
    }
  }

  @Test
  void anItemIsNoOlderThanItsSubmission() {
    long start = System.nanoTime();
    engine.submit(2);
    run("worker-1");
    deliveries.remove().run();
    run("worker-1");

    Duration age = engine.stats().oldestPending();
    assertThat(age).isLessThan(LONG_CALL.dividedBy(2).plusNanos(System.nanoTime() - start));
  }

  @Test
  void anItemThatComesAfterANewLingerWaitsForIt() {
    SluiceConfig config = engine.stats().config();
    engine.reconfigure(config.with("batch.linger", LONG_CALL.toMillis() + "ms"));
    engine.submit(2);
    run("worker-1");

    assertThat(engine.stats().batches()).isEqualTo(2);
  }
}
