package io.sluice.wait;

import java.lang.invoke.VarHandle;

/**
 * Wakes whichever thread is watching for the batcher's work: an idle worker, or the batcher's own.
 *
 * <p>A sender publishes its work, fences and reads the watcher. Whoever names a new watcher then
 * fences and looks for work. So the sender wakes the new watcher, or its work is noticed.
 */
public final class Signal {
  private volatile Waiter watcher;
  private volatile boolean stepIsComing;

  public Signal(Waiter first) {
    this.watcher = first;
  }

  public Waiter watcher() {
    return watcher;
  }

  /** Whether a worker is about to step the batcher, or else the standby will at its next tick. */
  public boolean stepIsComing() {
    return stepIsComing;
  }

  /** For the holder of the batcher's role. An unchanged field is not written: senders read it. */
  public void direct(Waiter next, boolean coming) {
    if (watcher != next) {
      watcher = next;
    }
    if (stepIsComing != coming) {
      stepIsComing = coming;
    }
  }

  /** Call after publishing work. */
  public void wake() {
    VarHandle.fullFence();
    watcher.wake();
  }

  /** Call after publishing work that can wait for a step that is coming. */
  public void wakeUnlessComing() {
    VarHandle.fullFence();
    if (!stepIsComing) {
      watcher.wake();
    }
  }
}
