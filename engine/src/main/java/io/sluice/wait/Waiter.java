package io.sluice.wait;

import java.lang.invoke.VarHandle;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Lets one thread wait for its stage's work, and any thread wake it.
 *
 * <p>The waiting thread sets {@code parked}, fences, looks at its work and its deadline again and
 * only then parks. A waker publishes the work or the deadline, fences and reads {@code parked}. One
 * of them sees the other's store; without either fence both can miss, and the work waits for ever.
 */
public final class Waiter {
  private static final AtomicIntegerFieldUpdater<Waiter> PARKED =
      AtomicIntegerFieldUpdater.newUpdater(Waiter.class, "parked");

  private static final AtomicIntegerFieldUpdater<Waiter> STANDS_ASIDE =
      AtomicIntegerFieldUpdater.newUpdater(Waiter.class, "standsAside");

  private final Clock clock;

  /** 1 or 0. A field of this object, so that a waker takes one cache line from the thread. */
  private volatile int parked;

  private volatile Wait strategy;

  /** Set by {@link Signal} while this thread is too busy to watch. Shares parked's cache line. */
  private volatile int standsAside;

  // Published by the store to parked.
  private @Nullable Thread thread;
  private long parkedUntil;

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
      long deadline = stage.deadline();
      long limitNanos = clock.sleepBefore(deadline);
      if (limitNanos <= 0) {
        return;
      }
      Thread.interrupted();
      Wait wait = strategy;
      if (wait != Wait.BLOCKING) {
        wait.pause(round, 0, limitNanos);
      } else if (round > 0 || !stage.awaitBriefly()) {
        park(stage, Math.min(limitNanos, announcePark(stage, deadline)));
      }
    }
  }

  /**
   * Says that this thread is about to park, and takes the last look.
   *
   * @return the longest that it may park in real time, the deadline aside; 0 if it must not
   */
  public long announcePark(Stage stage, long deadline) {
    if (thread != Thread.currentThread()) {
      thread = Thread.currentThread();
    }
    parkedUntil = deadline;
    PARKED.lazySet(this, 1);
    VarHandle.fullFence();
    long nanos = stage.beforePark();
    return stage.hasWork() || stage.deadline() < deadline || strategy != Wait.BLOCKING ? 0 : nanos;
  }

  private void park(Stage stage, long nanos) {
    if (nanos == Clock.NEVER) {
      LockSupport.park(stage);
    } else {
      LockSupport.parkNanos(stage, nanos);
    }
    endPark();
    stage.afterPark();
  }

  public void endPark() {
    PARKED.lazySet(this, 0);
  }

  /** Call after publishing work. */
  public void wake() {
    VarHandle.fullFence();
    wakeIfParked();
  }

  /** Call after a fence. */
  void wakeIfParked() {
    if (isParked() && PARKED.compareAndSet(this, 1, 0)) {
      LockSupport.unpark(thread);
    }
  }

  /**
   * Call after publishing a deadline, and a fence. It leaves alone a thread that will wake in time.
   */
  public void wakeBefore(long deadline) {
    if (deadline != Clock.NEVER && isParked() && deadline < parkedUntil) {
      wakeIfParked();
    }
  }

  boolean standsAside() {
    return standsAside != 0;
  }

  /** A fence must follow. */
  void standAside(boolean aside) {
    if (standsAside() != aside) {
      STANDS_ASIDE.lazySet(this, aside ? 1 : 0);
    }
  }

  /** Whether the thread has announced that it parks, and nobody has woken it since. */
  public boolean isParked() {
    return parked != 0;
  }
}
