package io.sluice.ingress;

import io.sluice.setup.Context;
import io.sluice.setup.EngineSettings;
import io.sluice.setup.Errors.Refusal;
import io.sluice.wait.VirtualThreads;
import java.lang.invoke.VarHandle;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * What a caller does when the ring does not take its item: wait for room, or be told why not.
 *
 * <p>Parked callers are woken one at a time, each by the one before, so the batcher pays for one
 * wake-up however many wait. A caller counts itself in {@code parked}, fences and looks for room;
 * the batcher frees room, fences and reads {@code parked}.
 *
 * <p>New settings must reach every parked caller, and one that parks again could take a permit
 * meant for another. So the semaphore is replaced, and the old one lets everybody through.
 */
public final class Backpressure {
  private static final int EVERYBODY = 1 << 30;

  /** A busy batcher makes room within this, and is then spared the cost of a wake-up. */
  private static final int YIELDS_BEFORE_PARKING = 256;

  private final IngressRing ring;
  private final Context context;
  private final Predicate<EngineSettings.Ingress> mustNotWait;
  private final AtomicInteger parked = new AtomicInteger();
  private volatile Semaphore permits = new Semaphore(0);
  private volatile EngineSettings settings;
  private volatile @Nullable Throwable failure;

  /**
   * Makes a ring's.
   *
   * @param mustNotWait whether the engine needs the current thread in order to free room
   */
  public Backpressure(
      IngressRing ring,
      EngineSettings settings,
      Context context,
      Predicate<EngineSettings.Ingress> mustNotWait) {
    this.ring = ring;
    this.settings = settings;
    this.context = context;
    this.mustNotWait = mustNotWait;
  }

  /** Applies new settings, also to the callers that wait. Calls must not overlap. */
  public void reconfigure(EngineSettings next) {
    EngineSettings previous = settings;
    settings = next;
    if (!next.ingress().equals(previous.ingress())) {
      Semaphore old = permits;
      permits = new Semaphore(0);
      old.release(EVERYBODY);
    }
  }

  /** Submits an item that the ring has just turned down, and returns its sequence. */
  public long insist(Object item, Object recipient) {
    long since = System.nanoTime();
    long sequence;
    do {
      awaitRoom(since, 0, 1);
      sequence = ring.offer(item, recipient);
    } while (sequence < 0);
    return sequence;
  }

  /** Accounts for an item that the ring has turned down and whose caller will not wait. */
  public void giveUp() {
    if (ring.isClosed()) {
      throw closed(0, 1);
    }
    context.metrics().rejected(1);
  }

  public void submitAll(List<?> items, int count, Object recipient) {
    if (count == 0 && ring.isClosed()) {
      throw closed(0, 0);
    }
    long waitedNanos = 0;
    for (int accepted = 0; accepted < count; ) {
      int run = ring.offerRun(items, accepted, count, recipient);
      if (run == 0) {
        long since = System.nanoTime() - waitedNanos;
        awaitRoom(since, accepted, count);
        waitedNanos = System.nanoTime() - since;
      }
      accepted += run;
    }
  }

  private void awaitRoom(long since, int accepted, int count) {
    boolean mayPause = !VirtualThreads.isCurrent();
    for (long round = 0; ; round++) {
      EngineSettings now = settings;
      if (ring.isClosed()) {
        throw closed(accepted, count);
      }
      if (now.ingress().rejects()) {
        throw refuse("is full", Refusal.FULL, accepted, count);
      }
      if (round == 0 && mustNotWait.test(now.ingress())) {
        throw refuse(
            "is full, and this thread cannot wait: the engine needs it to make room",
            Refusal.FULL,
            accepted,
            count);
      }
      if (ring.room() > 0) {
        return;
      }
      if (Thread.currentThread().isInterrupted()) {
        throw refuse("is full, and the wait was interrupted", Refusal.INTERRUPTED, accepted, count);
      }
      long timeoutNanos = now.ingress().timeoutNanos();
      long leftNanos =
          timeoutNanos == EngineSettings.OFF
              ? EngineSettings.OFF
              : timeoutNanos - (System.nanoTime() - since);
      if (leftNanos <= 0) {
        throw refuse(
            "stayed full for its overflow.timeout of " + Duration.ofNanos(timeoutNanos),
            Refusal.FULL,
            accepted,
            count);
      }
      int yields = parked.get() == 0 ? YIELDS_BEFORE_PARKING : 0;
      if (!mayPause || !now.waits().producers().pause(round, yields, leftNanos)) {
        park(now.ingress(), leftNanos);
      }
    }
  }

  private void park(EngineSettings.Ingress seen, long nanos) {
    parked.incrementAndGet();
    // The ring's sequences are read with plain loads, which could pass the increment.
    VarHandle.fullFence();
    try {
      Semaphore current = permits;
      if (ring.room() <= 0 && !ring.isClosed() && settings.ingress().equals(seen)) {
        if (nanos == EngineSettings.OFF) {
          current.acquire();
        } else {
          var unused = current.tryAcquire(nanos, TimeUnit.NANOSECONDS);
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      parked.decrementAndGet();
      if (ring.room() > 0 || ring.isClosed()) {
        roomFreed();
      }
    }
  }

  /** Wakes a parked caller, unless one is about to wake anyway. */
  void roomFreed() {
    if (parked.get() > 0) {
      Semaphore current = permits;
      if (current.availablePermits() == 0) {
        current.release();
      }
    }
  }

  /**
   * Stops admission and releases the blocked callers.
   *
   * @param cause the internal error, if that is why
   */
  public void close(@Nullable Throwable cause) {
    if (cause != null) {
      failure = cause;
    }
    ring.close();
    roomFreed();
  }

  private RuntimeException closed(int accepted, int count) {
    Throwable cause = failure;
    String state = cause == null ? "is closed" : "has failed of an internal error";
    return refuse(state, Refusal.CLOSED, accepted, count);
  }

  private RuntimeException refuse(String state, Refusal why, int accepted, int count) {
    context.metrics().rejected(count - accepted);
    String tally = count > 1 ? "; " + accepted + " of " + count + " items were accepted" : "";
    return context
        .errors()
        .rejected("engine '" + context.name() + "' " + state + tally, why, accepted, failure);
  }
}
