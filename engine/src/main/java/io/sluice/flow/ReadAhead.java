package io.sluice.flow;

import java.lang.System.Logger.Level;
import java.util.concurrent.Flow;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.LongSupplier;

/**
 * Keeps up to {@code windowSize} items requested from the source and not yet consumed. It ignores
 * the subscriber's demand: a subscriber that asks for one result at a time would never fill a
 * batch.
 *
 * <p>Requests are serial (Reactive Streams rule 2.7). A cancel does not wait for them, since a
 * synchronous source may stay in {@code request} for long; rule 3.5 allows it from any thread.
 */
final class ReadAhead {
  private final Flow.Subscription source;
  private final LongSupplier windowSize;
  private final Consumer<Throwable> onError;
  private final SerialTask requests = new SerialTask(this::requestRoom);
  private final AtomicBoolean stopped = new AtomicBoolean();
  private final AtomicLong consumed = new AtomicLong();

  /** The total requested. {@link #requestRoom} raises it before calling the source. */
  private volatile long requested;

  /** Used only from the source's {@code onNext} calls, which are serial. */
  private long received;

  /** {@code onError} gets what the source throws from {@code request}. */
  ReadAhead(Flow.Subscription source, LongSupplier windowSize, Consumer<Throwable> onError) {
    this.source = source;
    this.windowSize = windowSize;
    this.onError = onError;
  }

  /** Counts an item from the source; returns false if it was never requested. */
  boolean countReceived() {
    return ++received <= requested;
  }

  /** Frees an item's place in the window, after its result was delivered or skipped as null. */
  void countConsumed() {
    consumed.incrementAndGet();
  }

  void requestMore() {
    if (room() > 0) {
      requests.run();
    }
  }

  /** The source has ended, and must not be called again (rule 2.4). */
  void sourceEnded() {
    stopped.set(true);
  }

  /** What the source throws is only logged (rule 3.15): the subscriber is still to be signalled. */
  void cancel() {
    try {
      if (!stopped.getAndSet(true)) {
        source.cancel();
      }
    } catch (RuntimeException | Error e) {
      System.getLogger("io.sluice").log(Level.ERROR, "A stream's source threw when cancelled", e);
    }
  }

  /** How many items to request: 0 until a quarter of the window is free, so they come in bulk. */
  private long room() {
    long size = windowSize.getAsLong();
    long room = size - (requested - consumed.get());
    return room < size / 4 || stopped.get() ? 0 : room;
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // One writer at a time.
  private void requestRoom() {
    long room = room();
    if (room > 0) {
      requested += room;
      try {
        source.request(room);
      } catch (RuntimeException | Error e) {
        onError.accept(e);
      }
    }
  }
}
