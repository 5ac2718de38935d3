package io.sluice.role;

import io.sluice.wait.Waiter;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;

/**
 * Whether the batcher's thread is ticking, to see that no borrowed role holds anything up.
 *
 * <p>A worker takes a role and then calls {@link #alert}. The standby falls asleep only by a CAS,
 * after a whole tick without an alert and with no role borrowed. So while a worker has a role, the
 * standby ticks or is being woken.
 */
public final class Standby {
  /** The time between two looks. Each costs a wake-up, so it is as long as can be borne. */
  static final long TICK_NANOS = 20_000_000;

  private static final int ASLEEP = 0;
  private static final int QUIET = 1;
  private static final int ALERTED = 2;

  private final AtomicInteger status = new AtomicInteger();
  private final Waiter waiter;

  public Standby(Waiter waiter) {
    this.waiter = waiter;
  }

  /** Costs a load, but for once in a tick. */
  public void alert() {
    if (status.get() != ALERTED && status.getAndSet(ALERTED) == ASLEEP) {
      waiter.wake();
    }
  }

  public boolean isTicking() {
    return status.get() != ASLEEP;
  }

  /**
   * Ends a tick, and returns whether it was the last.
   *
   * @param needed whether anything still depends on the ticks; asked after the status is read
   */
  public boolean endTick(BooleanSupplier needed) {
    if (status.get() == ALERTED) {
      status.set(QUIET);
      return false;
    }
    return !needed.getAsBoolean() && status.compareAndSet(QUIET, ASLEEP);
  }
}
