package io.sluice.batcher;

import io.sluice.setup.EngineSettings;
import io.sluice.worker.Worker;

/** What other threads ask of the batcher beside the ring. */
sealed interface Command {
  /** The caller with this sequence has stopped waiting. */
  record Leave(long sequence) implements Command {}

  /** Take new settings. */
  record Reconfigure(EngineSettings settings) implements Command {}

  /** This worker is stuck in a callback. */
  record StandIn(Worker worker) implements Command {}
}
