package io.sluice.role;

import io.sluice.batcher.EventProcessor;
import io.sluice.wait.Clock;
import io.sluice.wait.Stage;
import io.sluice.wait.Standby;
import io.sluice.wait.Waiter;
import io.sluice.worker.Worker;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/**
 * The batcher's own thread. It steps the batcher when it is the watcher, and for distant deadlines.
 * While work waits for a busy worker it is also the standby: at each tick it picks up what has been
 * left, and has a stand-in started for a worker that is stuck in a callback.
 */
public final class BatcherLoop implements Stage {
  /** The value of {@code nextTickAt} when the standby has only just been alerted. */
  private static final long UNSET = 0;

  final BatcherRole batcher;
  final CompleterRole completer;
  private final EventProcessor processor;
  private final Watch watch;
  private final Standby standby;
  private final Waiter waiter;
  private final Clock realTime;
  private final Consumer<Worker> onStuck;
  private final BooleanSupplier hasWork = this::hasWork;
  private final BooleanSupplier needsTicks;
  private long nextTickAt = UNSET;

  public BatcherLoop(
      EventProcessor processor,
      BatcherRole batcher,
      CompleterRole completer,
      Standby standby,
      Waiter waiter,
      Clock realTime) {
    this.processor = processor;
    this.batcher = batcher;
    this.watch = batcher.watch;
    this.completer = completer;
    this.standby = standby;
    this.waiter = waiter;
    this.realTime = realTime;
    this.needsTicks = batcher::needsStandby;
    this.onStuck = processor::standInFor;
  }

  @Override
  public int step() {
    int work = nanosToTick() <= 0 ? tick() : batcher.stepAsOwner();
    return completer.isOnBatcherThread() ? work + completer.deliverOne() : work;
  }

  private int tick() {
    long now = realTime.now();
    boolean justAlerted = nextTickAt == UNSET;
    nextTickAt = Math.min(now + Standby.TICK_NANOS, completer.inspect(now, onStuck));
    if (!justAlerted) {
      completer.wakeIfNeeded();
      if (batcher.isUnattended()) {
        batcher.stepAsStandby();
      }
      nextTickAt = standby.stopUnless(needsTicks) ? UNSET : nextTickAt;
    }
    return 1;
  }

  private long nanosToTick() {
    return standby.isTicking() ? nextTickAt - realTime.now() : Clock.NEVER;
  }

  @Override
  public boolean hasWork() {
    return watch.hasWorkFor(waiter)
        || nanosToTick() <= 0
        || (completer.isOnBatcherThread() && completer.needsHolder())
        || finished();
  }

  @Override
  public boolean finished() {
    return processor.isDone();
  }

  @Override
  public Waiter waiter() {
    return waiter;
  }

  @Override
  public long deadline() {
    return watch.deadlineFor(waiter);
  }

  @Override
  public boolean awaitBriefly() {
    return watch.awaitBriefly(waiter, hasWork);
  }

  @Override
  public long beforePark() {
    return Math.min(watch.beforePark(waiter), Math.max(0, nanosToTick()));
  }
}
