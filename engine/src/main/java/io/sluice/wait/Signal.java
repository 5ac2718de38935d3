package io.sluice.wait;

import java.lang.invoke.VarHandle;

/**
 * Wakes whichever thread is watching for the batcher's work: an idle worker, or the batcher's own.
 *
 * <p>A sender publishes its work, fences and reads the watcher. Whoever names a new watcher then
 * fences and looks for work. So the sender wakes the new watcher, or its work is noticed.
 */
public final class Signal {
  private final Standby standby;
  private volatile Waiter watcher;
  private volatile boolean workerIsComing;

  public Signal(Waiter batcherThread) {
    this.standby = new Standby(batcherThread);
    this.watcher = batcherThread;
  }

  public Standby standby() {
    return standby;
  }

  public Waiter watcher() {
    return watcher;
  }

  /** Whether a busy worker will step the batcher next, and no batch could start before that. */
  public boolean workerIsComing() {
    return workerIsComing;
  }

  /** For the holder of the batcher's role. An unchanged field is not written: senders read it. */
  public void direct(Waiter next, boolean coming) {
    if (watcher != next) {
      watcher = next;
    }
    if (workerIsComing != coming) {
      workerIsComing = coming;
    }
  }

  /**
   * Call after publishing work. If a worker is busy it also starts the standby's ticks, so that
   * later arrivals need wake nobody.
   */
  public void wake() {
    alertIfComing();
    watcher.wake();
  }

  /** Call after publishing work that can wait for a worker that is coming. */
  public void wakeUnlessComing() {
    if (!alertIfComing()) {
      watcher.wake();
    }
  }

  private boolean alertIfComing() {
    VarHandle.fullFence();
    boolean coming = workerIsComing;
    if (coming) {
      standby.alert();
    }
    return coming;
  }
}
