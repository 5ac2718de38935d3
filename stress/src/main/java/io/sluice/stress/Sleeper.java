package io.sluice.stress;

import io.sluice.wait.Clock;
import io.sluice.wait.Stage;
import io.sluice.wait.Waiter;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;

/**
 * A stage whose thread goes through the real {@link Waiter#announcePark}. It skips the park itself
 * and leaves its announcement standing, so a lost wake-up is an outcome and not a hang.
 */
final class Sleeper implements Stage {
  private final Waiter waiter;
  private final BooleanSupplier work;
  private final LongSupplier beforePark;
  private long parkNanos;

  Sleeper(Waiter waiter, BooleanSupplier work, LongSupplier beforePark) {
    this.waiter = waiter;
    this.work = work;
    this.beforePark = beforePark;
  }

  void await() {
    parkNanos = waiter.announcePark(this, Clock.NEVER);
  }

  /** What would have become of the thread; ask when both actors are done. */
  String fate() {
    if (parkNanos == 0) {
      return "saw the work";
    }
    return parkNanos != Clock.NEVER ? "naps" : waiter.isParked() ? "sleeps for ever" : "woken";
  }

  @Override
  public boolean hasWork() {
    return work.getAsBoolean();
  }

  @Override
  public long beforePark() {
    return beforePark.getAsLong();
  }

  @Override
  public int step() {
    return 0;
  }

  @Override
  public boolean finished() {
    return false;
  }

  @Override
  public Waiter waiter() {
    return waiter;
  }
}
