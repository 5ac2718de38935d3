package io.sluice.role;

import io.sluice.wait.Clock;
import io.sluice.wait.Stage;

/**
 * Takes the place of a stage's thread. It goes through the real announcement of a park, skips the
 * park itself and leaves the announcement standing, so a lost wake-up is an outcome and not a hang.
 */
final class Runner {
  /** A thread that naps for no longer than this is as good as awake. The standby naps for more. */
  private static final long SHORT_NAP_NANOS = 100_000;

  final Stage stage;
  private final Clock clock;
  private boolean parked;
  private long wakesAt;

  Runner(Stage stage, Clock clock) {
    this.stage = stage;
    this.clock = clock;
  }

  /** Does what the thread would until it parks, and returns whether it was awake at all. */
  boolean run() {
    if (parked && stage.waiter().isParked() && clock.now() < wakesAt) {
      return false;
    }
    do {
      while (stage.hasWork() || stage.deadline() <= clock.now()) {
        step();
      }
    } while (!park());
    return true;
  }

  private void step() {
    parked = false;
    stage.waiter().endPark();
    stage.step();
  }

  /** Returns false if the last look has found a reason to stay awake. */
  private boolean park() {
    long deadline = stage.deadline();
    long nanos = stage.waiter().announcePark(stage, deadline);
    wakesAt = Math.min(deadline, Clock.after(clock.now(), nanos <= SHORT_NAP_NANOS ? 0 : nanos));
    parked = true;
    return nanos > 0;
  }
}
