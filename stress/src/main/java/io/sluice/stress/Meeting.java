package io.sluice.stress;

import java.util.concurrent.ThreadLocalRandom;

/**
 * Lines up two actors of which one spins before it parks. Left alone, the other would be done long
 * before, and the race would never be run.
 */
public final class Meeting {
  private static final int MOST_SPINS_TO_MEET = 2_000;
  private static final int MOST_SPINS_AFTER = 100;

  private volatile boolean arrived;

  public void arrive() {
    arrived = true;
  }

  /** Returns at some moment around the end of the other's spinning. */
  public void follow() {
    for (int spin = 0; spin < MOST_SPINS_TO_MEET && !arrived; spin++) {
      Thread.onSpinWait();
    }
    for (int left = ThreadLocalRandom.current().nextInt(MOST_SPINS_AFTER); left > 0; left--) {
      Thread.onSpinWait();
    }
  }
}
