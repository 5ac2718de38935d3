package io.sluice.role;

import io.sluice.wait.MovingAverage;
import java.lang.invoke.VarHandle;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The right to run one stage, and whether a worker may borrow it. Taking it is a CAS and giving it
 * up a release store and a full fence, so each holder sees all that the one before wrote. Nobody
 * waits for it: a thread that finds it held goes away, and every holder looks for work after giving
 * it up.
 */
final class Role {
  /** Work that takes longer than this on average gains more by its own thread than that costs. */
  private static final long LONGEST_BORROWED_NANOS = 250_000;

  /** Caps a sample: one long turn cannot move a role to its own thread, but one in ten does. */
  private static final long LONGEST_SAMPLE_NANOS = 16 * LONGEST_BORROWED_NANOS;

  /** The engine's own work does not count: on another core it would lose what is in the cache. */
  private static final long OWN_NANOS_PER_CALLER = 40;

  private static final long QUICK_NANOS = LONGEST_BORROWED_NANOS / 16;
  private static final int TURNS_BETWEEN_SAMPLES = 6;

  private static final int FREE = 0;
  private static final int HELD = 1;
  private static final int BORROWED = 2;

  private final AtomicInteger state = new AtomicInteger();

  /** Whether the settings let workers borrow it. */
  private volatile boolean lendable;

  // Written by the holder.
  private final MovingAverage duration = new MovingAverage(LONGEST_SAMPLE_NANOS);
  private int untimedTurns;
  private volatile boolean slow;

  boolean tryTake(boolean byWorker) {
    return state.compareAndSet(FREE, byWorker ? BORROWED : HELD);
  }

  void release() {
    state.setRelease(FREE);
    VarHandle.fullFence();
  }

  boolean isFree() {
    return state.get() == FREE;
  }

  boolean isBorrowed() {
    return state.get() == BORROWED;
  }

  void setLendable(boolean allowed) {
    lendable = allowed;
  }

  /** Whether the holder is to time its work for this batch. Quick work is only sampled. */
  boolean isTimed() {
    return lendable && untimedTurns == 0;
  }

  /** Whether workers are to run it, and not its own thread. */
  boolean isForWorkers() {
    return lendable && !slow;
  }

  /** Ends the work for one batch. If it was timed, says how long it took for how many callers. */
  void endTurn(long nanos, long callers) {
    if (!isTimed()) {
      untimedTurns = Math.max(0, untimedTurns - 1);
      return;
    }
    duration.record(nanos - callers * OWN_NANOS_PER_CALLER);
    untimedTurns = duration.mean() < QUICK_NANOS ? TURNS_BETWEEN_SAMPLES : 0;
    // It returns to the workers at half the limit, so that it does not go back and forth.
    if (duration.mean() > LONGEST_BORROWED_NANOS >> (slow ? 1 : 0) != slow) {
      slow = !slow;
    }
  }
}
