package io.sluice.wait;

import java.lang.invoke.VarHandle;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Lets one thread wait for its stage's work, and any thread wake it.
 *
 * <p>The waiting thread sets {@code parked}, fences, looks for work again and only then parks. A
 * waker publishes the work, fences and reads {@code parked}. One of them sees the other's store;
 * without either fence both can miss, and the work waits for ever.
 */
public final class Waiter {
  private final Clock clock;
  private final AtomicReference<@Nullable Thread> parked = new AtomicReference<>();
  private volatile Wait strategy;

  public Waiter(Clock clock, Wait strategy) {
    this.clock = clock;
    this.strategy = strategy;
  }

  public void use(Wait next) {
    strategy = next;
    wake();
  }

  /** Returns when the stage has work or its deadline has come. Interrupts are discarded. */
  public void await(Stage stage) {
    for (long round = 0; !stage.hasWork(); round++) {
      long limitNanos = clock.sleepBefore(stage.deadline());
      if (limitNanos <= 0) {
        return;
      }
      Thread.interrupted();
      if (!strategy.pause(round, 0, limitNanos)) {
        park(stage, limitNanos);
      }
    }
  }

  private void park(Stage stage, long limitNanos) {
    parked.set(Thread.currentThread());
    long nanos = Math.min(limitNanos, stage.beforePark());
    VarHandle.fullFence();
    if (!stage.hasWork() && strategy.parks()) {
      if (nanos == Clock.NEVER) {
        LockSupport.park(stage);
      } else {
        LockSupport.parkNanos(stage, nanos);
      }
    }
    stage.afterPark();
    parked.setRelease(null);
  }

  /** Call after publishing work. */
  public void wake() {
    VarHandle.fullFence();
    Thread thread = parked.get();
    if (thread != null && parked.compareAndSet(thread, null)) {
      LockSupport.unpark(thread);
    }
  }

  /** Whether the thread has announced that it parks, and nobody has woken it since. */
  public boolean isParked() {
    return parked.get() != null;
  }
}
