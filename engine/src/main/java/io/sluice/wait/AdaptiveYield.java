package io.sluice.wait;

import java.util.concurrent.ThreadLocalRandom;
import java.util.function.BooleanSupplier;

/**
 * Keeps a thread awake for a moment before it parks, for as long as that has lately paid. To park
 * and be woken costs two threads some ten microseconds; a wait that ends during a few yields costs
 * neither. Each wait that outlasts the yields halves the chance that the next one is tried.
 *
 * <p>Any number of threads share it. They race on {@code penalty}, which is only a hint, and which
 * nobody writes while the yields keep paying or keep failing.
 */
public final class AdaptiveYield {
  /** Where many threads want the cores, each yield lets the others run, and these take long. */
  private static final int FEWEST_YIELDS = 8;

  /** Where none does, they return at once, and the wait has to outlast another thread's wake-up. */
  private static final long SHORTEST_NANOS = 30_000;

  /** The thread has given a time slice to one that does not yield, and a park would be quicker. */
  private static final long TOO_LONG_NANOS = 1_500_000;

  /** Failures up to this many in a row cost nothing; from then on each halves the chance. */
  private static final int GRACE = 3;

  private static final int LARGEST_PENALTY = GRACE + 9;

  private int penalty;

  /** Returns true if the condition came to hold; otherwise the thread should park. */
  @SuppressWarnings("ThreadPriorityCheck") // To spin would keep the awaited thread from the core.
  public boolean await(BooleanSupplier condition) {
    int before = penalty;
    if (VirtualThreads.isCurrent()
        || (before > GRACE && ThreadLocalRandom.current().nextInt(1 << (before - GRACE)) != 0)) {
      return false;
    }
    long start = System.nanoTime();
    long elapsed = 0;
    boolean holds = false;
    for (int yields = 0; !holds && elapsed < TOO_LONG_NANOS; yields++) {
      if (yields >= FEWEST_YIELDS && elapsed >= SHORTEST_NANOS) {
        break;
      }
      Thread.yield();
      holds = condition.getAsBoolean();
      elapsed = System.nanoTime() - start;
    }
    int latest = penalty;
    int next =
        holds && elapsed < TOO_LONG_NANOS ? latest / 2 : Math.min(latest + 1, LARGEST_PENALTY);
    if (next != latest) {
      penalty = next;
    }
    return holds;
  }
}
