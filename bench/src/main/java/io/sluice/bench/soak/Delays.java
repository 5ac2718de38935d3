package io.sluice.bench.soak;

import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * Makes callbacks and key functions take time in a handover scenario, so that the engine's roles
 * move between its threads. The mood goes by the clock, so a backlog cannot prolong it.
 * Thread-safe.
 */
final class Delays {
  private static final long MOOD_NANOS = TimeUnit.MILLISECONDS.toNanos(15);

  /** Well over what a worker may spend in a borrowed role. */
  private static final long SLOW_NANOS = TimeUnit.MILLISECONDS.toNanos(1);

  /** Long enough for the standby to notice, and to have a stand-in started. */
  private static final long BLOCKED_NANOS = TimeUnit.MILLISECONDS.toNanos(30);

  private enum Mood {
    QUICK,
    SLOW_CALLBACKS,
    SLOW_KEYS,
    BLOCKED_CALLBACK,
    BLOCKED_KEY
  }

  /** A block outlasts its mood and the next, and the roles return to the workers in quick ones. */
  private static final Mood[] MOODS = {
    Mood.QUICK,
    Mood.BLOCKED_CALLBACK,
    Mood.QUICK,
    Mood.QUICK,
    Mood.SLOW_CALLBACKS,
    Mood.QUICK,
    Mood.SLOW_KEYS,
    Mood.QUICK,
    Mood.BLOCKED_KEY,
    Mood.QUICK
  };

  private final Scenario scenario;
  private final long start = System.nanoTime();

  Delays(Scenario scenario) {
    this.scenario = scenario;
  }

  void inCallback() {
    delay(Mood.SLOW_CALLBACKS, Mood.BLOCKED_CALLBACK);
  }

  void inKeyFunction() {
    delay(Mood.SLOW_KEYS, Mood.BLOCKED_KEY);
  }

  private void delay(Mood slow, Mood blocked) {
    if (!scenario.handover()) {
      return;
    }
    long turn = scenario.seed() % MOODS.length + (System.nanoTime() - start) / MOOD_NANOS;
    Mood mood = MOODS[Math.floorMod(turn, MOODS.length)];
    if (mood == slow) {
      LockSupport.parkNanos(SLOW_NANOS);
    } else if (mood == blocked && ThreadLocalRandom.current().nextInt(16) == 0) {
      FaultyHandler.stallDeaf(BLOCKED_NANOS);
    }
  }
}
