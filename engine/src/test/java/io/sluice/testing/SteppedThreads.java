package io.sluice.testing;

import io.sluice.SimulationBridge;
import io.sluice.Sluice;
import io.sluice.wait.Stage;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.agrona.concurrent.SystemNanoClock;

/**
 * Lets a test take the place of an engine's threads. The engine takes this clock for the system's,
 * and so runs its default path; it moves only when the test says so.
 */
public final class SteppedThreads extends SystemNanoClock {
  private final Map<String, Stage> stages = new HashMap<>();
  private long nanos;
  private Runnable atNextReading = () -> {};

  public <T, R> Sluice<T, R> build(Sluice.Builder<T, R> builder) {
    return SimulationBridge.build(builder.clock(this), stages::put, this);
  }

  @Override
  public long nanoTime() {
    Runnable action = atNextReading;
    atNextReading = () -> {};
    action.run();
    return nanos;
  }

  /** Has another thread act in the middle of a step: where that next reads the time. */
  public void atNextReading(Runnable action) {
    atNextReading = action;
  }

  public void pass(Duration time) {
    nanos += time.toNanos();
  }

  /** The threads that the engine has asked for. */
  public Set<String> names() {
    return stages.keySet();
  }

  public void step(String name) {
    stages.get(name).step();
  }

  public boolean hasWork(String name) {
    return stages.get(name).hasWork();
  }

  /**
   * How long a thread would sleep if nothing woke it. The engine must have been built at time 0.
   */
  public Duration sleep(String name) {
    return Duration.ofNanos(stages.get(name).deadline() - 1 - nanos);
  }

  /** Runs a thread until it would wait or end. */
  public void run(String name) {
    for (Stage stage = stages.get(name); !stage.finished() && stage.hasWork(); ) {
      stage.steps();
    }
  }

  /** Runs the threads in turn, and those that they start, for a few rounds. */
  public void runAll() {
    for (int round = 0; round < 3; round++) {
      List.copyOf(names()).forEach(this::run);
    }
  }
}
