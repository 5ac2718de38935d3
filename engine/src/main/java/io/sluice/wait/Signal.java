package io.sluice.wait;

import com.lmax.disruptor.Sequence;
import java.lang.invoke.VarHandle;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Wakes the <i>watcher</i>, the one thread that looks out for the batcher's work: an idle worker,
 * or else the batcher's own thread. Only the holder of the batcher's role changes anything here.
 *
 * <p>A sender publishes its work, fences and finds the watcher. Whoever names a new watcher then
 * fences and looks for work. So the sender wakes the new watcher, or its work is noticed.
 *
 * <p>To fetch a cache line from a caller's core takes as long as the rest of a lone item's way. So
 * while one worker keeps up, neither side writes what the other reads, but for that worker's {@link
 * Waiter}: the worker stays {@code first} while it runs a batch, and says there that it is busy.
 */
public final class Signal {
  /** No sequence reaches this. */
  public static final long NO_SEQUENCE = Long.MAX_VALUE;

  private final Waiter batcherThread;
  private final Standby standby;

  /** 1 or 0. It changes twice a batch, and a sequence has a cache line to itself. */
  private final Sequence coming = new Sequence(0);

  /** Of the callers that are asked, those below this sequence leave the batcher's thread asleep. */
  private final Sequence quietBelow = new Sequence(0);

  /** The watcher, unless it stands aside for the batcher's thread. */
  private volatile Waiter first;

  /** Each caller from this sequence on looks for the watcher. */
  private volatile long wakeFrom;

  /** Callers below this sequence may have read an earlier, higher {@code wakeFrom}. */
  private volatile long certainFrom;

  public Signal(Waiter batcherThread) {
    this.batcherThread = batcherThread;
    this.standby = new Standby(batcherThread);
    this.first = batcherThread;
  }

  public Standby standby() {
    return standby;
  }

  public Waiter watcher() {
    Waiter waiter = first;
    return waiter.standsAside() ? batcherThread : waiter;
  }

  /** Whether a busy worker will step the batcher next, and no batch will start before that. */
  public boolean workerIsComing() {
    return coming.get() != 0;
  }

  /**
   * Names the watcher. A fence must follow.
   *
   * @param holder the thread that calls, if it has a waiter
   */
  public void direct(Waiter watcher, @Nullable Waiter holder, boolean workerIsComing) {
    coming.set(workerIsComing ? 1 : 0);
    Waiter next = first == holder && watcher == batcherThread ? first : watcher;
    next.standAside(next != watcher);
    if (first != next) {
      first = next;
    }
  }

  /**
   * Asks the callers from a sequence on to wake the watcher, unless it may {@link #sleepThrough}
   * them.
   *
   * @param earlierWillDo whether to leave an earlier request as it is
   * @param claimed gives the highest sequence that a caller has claimed
   */
  public void askFrom(long sequence, boolean earlierWillDo, LongSupplier claimed) {
    if (sequence < wakeFrom) {
      certainFrom = NO_SEQUENCE;
      wakeFrom = sequence;
      // Each claim ends in a fence too, so a caller that is not seen here sees the request.
      VarHandle.fullFence();
      certainFrom = claimed.getAsLong() + 1;
    } else if (sequence > wakeFrom && !earlierWillDo) {
      wakeFrom = sequence;
    }
  }

  /**
   * Lets the batcher's thread sleep through the arrivals below a sequence. A fence must follow. To
   * ask from there on would spare those callers a fence, but would take a cache line from the next
   * caller even if none comes meanwhile.
   */
  public void sleepThrough(long below) {
    quietBelow.set(below);
  }

  public boolean isAskedFor(long sequence) {
    return sequence >= wakeFrom;
  }

  /** Whether a sequence was claimed after the request, so that its caller is sure to see it. */
  public boolean isCertainFor(long sequence) {
    return isAskedFor(sequence) && sequence >= certainFrom;
  }

  /** Call after publishing a slot. */
  public void arrived(long sequence) {
    if (isAskedFor(sequence)) {
      VarHandle.fullFence();
      Waiter watcher = watcher();
      if (watcher != batcherThread || sequence >= quietBelow.get()) {
        wake(watcher);
      }
    }
  }

  /**
   * Call after publishing work. If a worker is busy it also starts the standby's ticks, so that
   * later arrivals need wake nobody.
   */
  public void wake() {
    VarHandle.fullFence();
    wake(watcher());
  }

  private void wake(Waiter watcher) {
    if (watcher == batcherThread) {
      alertIfComing();
    }
    watcher.wakeIfParked();
  }

  /** Call after publishing work that can wait for a worker that is coming. */
  public void wakeUnlessComing() {
    VarHandle.fullFence();
    if (!alertIfComing()) {
      wake();
    }
  }

  private boolean alertIfComing() {
    boolean isComing = workerIsComing();
    if (isComing) {
      standby.alert();
    }
    return isComing;
  }
}
