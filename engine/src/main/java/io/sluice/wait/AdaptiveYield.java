package io.sluice.wait;

import java.util.function.BooleanSupplier;

/**
 * Keeps a thread awake for a moment before it parks, for as long as that has lately paid. To park
 * and be woken costs two threads some ten microseconds; a wait that ends during a few yields costs
 * neither.
 *
 * <p>Whether it pays depends on what the other waiting threads do, so they all yield or all park.
 * Successes earn credit and failures spend it. Once it is spent nobody yields for some waits, twice
 * as many each time, and then all try again. Threads race on the counts, which are only hints.
 */
public final class AdaptiveYield {
  /** Where many threads want the cores, each yield lets the others run, and these take long. */
  private static final int FEWEST_YIELDS = 16;

  /** Where none does, they return at once, and the wait has to outlast another thread's wake-up. */
  private static final long SHORTEST_NANOS = 30_000;

  /** The thread has given a time slice to one that does not yield, and a park would be quicker. */
  private static final long TOO_LONG_NANOS = 1_500_000;

  private static final int FIRST_CREDIT = 128;
  private static final int MOST_CREDIT = 1024;

  private static final int COST_OF_TOO_LONG = 16;
  private static final int FEWEST_SKIPS = 256;
  private static final int MOST_SKIPS = 16_384;

  /** If it is negative, the waits that are still to be skipped. */
  private int credit = FIRST_CREDIT;

  private int nextSkips = FEWEST_SKIPS;

  /** Returns true if the condition came to hold; otherwise the thread should park. */
  @SuppressWarnings("ThreadPriorityCheck") // To spin would keep the awaited thread from the core.
  public boolean await(BooleanSupplier condition) {
    if (VirtualThreads.isCurrent()) {
      return false;
    }
    int before = credit;
    if (before < 0) {
      credit = before == -1 ? FIRST_CREDIT : before + 1;
      return false;
    }
    long start = System.nanoTime();
    long elapsed = 0;
    boolean holds = false;
    for (int yields = 0;
        !holds && elapsed < (yields < FEWEST_YIELDS ? TOO_LONG_NANOS : SHORTEST_NANOS);
        yields++) {
      Thread.yield();
      holds = condition.getAsBoolean();
      elapsed = System.nanoTime() - start;
    }
    account(elapsed >= TOO_LONG_NANOS ? -COST_OF_TOO_LONG : holds ? 1 : -1);
    return holds;
  }

  /** It writes nothing while the yields keep paying. */
  private void account(int gain) {
    int before = credit;
    int after = before + gain;
    if (before < 0 || after > MOST_CREDIT) {
      return;
    }
    credit = after < 0 ? -nextSkips : after;
    if (after < 0) {
      nextSkips = Math.min(2 * nextSkips, MOST_SKIPS);
    } else if (after == MOST_CREDIT) {
      nextSkips = FEWEST_SKIPS;
    }
  }
}
