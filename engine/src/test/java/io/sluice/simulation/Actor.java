package io.sluice.simulation;

import io.sluice.SimulationBridge;
import io.sluice.wait.Stage;
import io.sluice.worker.Worker;

/** One of the engine's threads. */
final class Actor {
  final String name;
  final Stage stage;

  /** Null unless it is a worker's thread. */
  final Worker worker;

  boolean stepping;

  /** When its latest step began, in real time. */
  long steppedAt;

  /** Where it is held up in its step while the world goes on; null if it is not. */
  World.Pause pause;

  boolean parked;

  /** Whether it keeps looking for work, and so needs nobody to wake it. */
  boolean looking;

  /** When its park ends by itself, on the engine's clock and in real time. */
  long deadline;

  long napEnd;

  Actor(String name, Stage stage) {
    this.name = name;
    this.stage = stage;
    this.worker = SimulationBridge.worker(stage);
  }

  boolean isWorker() {
    return worker != null;
  }

  boolean isStandIn() {
    return isWorker() && worker.isStandIn;
  }

  boolean isBatcher() {
    return name.equals("batcher");
  }

  boolean hasJob() {
    return isWorker() && worker.hasJob();
  }

  @Override
  public String toString() {
    return name;
  }
}
