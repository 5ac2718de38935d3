package io.sluice.bench.tune;

import io.sluice.bench.results.Row;

/** Whether the winner held up when it was measured again, and a sentence that says so. */
record Decision(boolean takeWinner, String reason) {

  static Decision of(Goal goal, Row winner, Row start) {
    String figures =
        "Measured again, the winner had %s and the starting settings %s"
            .formatted(goal.print(winner), goal.print(start));
    if (winner.failed() > 0) {
      return new Decision(false, figures + ", but the winner failed callers, so it is not taken.");
    }
    if (start.failed() > 0) {
      return new Decision(true, figures + ", and the starting settings failed callers.");
    }
    if (goal.withinNoise(winner, start)) {
      return new Decision(
          goal.prefers(winner, start), figures + ". The difference is within the noise.");
    }
    return goal.prefers(winner, start)
        ? new Decision(true, figures + ".")
        : new Decision(false, figures + ". Its win was luck, so it is not taken.");
  }
}
