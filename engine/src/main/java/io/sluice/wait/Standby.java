package io.sluice.wait;

import java.lang.invoke.VarHandle;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;

/**
 * Whether the batcher's thread is ticking, in order to pick up work that a worker has left behind.
 *
 * <p>Whoever leaves work for a busy worker publishes it and then calls {@link #alert}. The standby
 * says that it has stopped, and only then looks whether a worker is busy. Both stores are volatile,
 * so the alert finds it stopped and starts it, or it finds the worker busy and goes on.
 */
public final class Standby {
  /** The time between two looks. Each costs a wake-up, so it is as long as can be borne. */
  public static final long TICK_NANOS = 20_000_000;

  private final AtomicBoolean ticking = new AtomicBoolean();
  private final Waiter waiter;

  public Standby(Waiter waiter) {
    this.waiter = waiter;
  }

  public void alert() {
    if (!ticking.get() && ticking.compareAndSet(false, true)) {
      waiter.wake();
    }
  }

  public boolean isTicking() {
    return ticking.get();
  }

  /** Whether it is ticking, and will see what this thread has published before it stops. */
  public boolean willTickAgain() {
    if (!ticking.get()) {
      return false;
    }
    VarHandle.fullFence();
    return ticking.get();
  }

  /** Stops the ticks unless they are needed, and returns whether it did. For its own thread. */
  public boolean stopUnless(BooleanSupplier needed) {
    ticking.set(false);
    boolean goesOn = needed.getAsBoolean();
    if (goesOn) {
      ticking.set(true);
    }
    return !goesOn;
  }
}
