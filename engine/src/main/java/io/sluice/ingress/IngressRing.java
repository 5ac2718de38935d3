package io.sluice.ingress;

import com.lmax.disruptor.BusySpinWaitStrategy;
import com.lmax.disruptor.InsufficientCapacityException;
import com.lmax.disruptor.MultiProducerSequencer;
import com.lmax.disruptor.Sequence;
import com.lmax.disruptor.Sequencer;
import com.lmax.disruptor.SingleProducerSequencer;
import io.sluice.setup.Context;
import io.sluice.setup.EngineSettings;
import io.sluice.wait.Clock;
import io.sluice.wait.Signal;
import java.lang.invoke.VarHandle;
import java.util.ConcurrentModificationException;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The ingress ring as callers see it; {@link RingReader} is the batcher's side.
 *
 * <p>A Disruptor sequencer hands out the slots. Each slot is an item and its recipient, side by
 * side in one of a few flat arrays. The recipient's release store publishes the slot, which spares
 * the cache lines of the sequencer's own flags; the reader clears or replaces the array before it
 * lets the slot be claimed again.
 *
 * <p>Every claim ends in a full fence, and two races rest on it:
 *
 * <ul>
 *   <li>Whoever asks the {@link Signal} for a wake-up then fences and reads the cursor. Either it
 *       sees the claim, or the caller sees the request.
 *   <li>Closing sets {@code closed} and then reads the cursor to fix the last accepted sequence. A
 *       caller who does not see {@code closed} after its claim is within that; one who does asks.
 * </ul>
 */
public final class IngressRing {

  /** The slots are kept in small arrays, which the reader can replace one by one. */
  static final int SEGMENT_SLOTS = 256;

  /** The most slots in one claim: the reader cannot pass a run that is still being written. */
  private static final int LONGEST_RUN = 256;

  final int size;
  final Object[][] segments;
  final Sequence consumed = new Sequence();

  /** When each slot was claimed, or 0; null unless that is needed. */
  volatile long @Nullable [] stamps;

  // Each slot's partition and size. They are empty unless the builder was given those functions.
  final int[] shareIds;
  final long[] sizes;

  private final Sequencer sequencer;
  private final boolean singleProducer;
  private final Context context;
  private final Signal batcher;
  private final LongConsumer onLeave;
  private final AtomicLong lastAccepted = new AtomicLong(Signal.NO_SEQUENCE);
  private volatile boolean closed;

  /**
   * Makes a ring.
   *
   * @param onLeave takes the sequence of a slot that has no caller after all
   */
  public IngressRing(
      EngineSettings.Ingress settings, Context context, Signal batcher, LongConsumer onLeave) {
    this.onLeave = onLeave;
    this.size = settings.ringSize();
    this.segments =
        new Object[Math.max(1, size / SEGMENT_SLOTS)][2 * Math.min(size, SEGMENT_SLOTS)];
    this.shareIds = new int[context.code().needsAdmission() ? size : 0];
    this.sizes = new long[context.code().sizeOf() != null ? size : 0];
    this.singleProducer = settings.singleProducer();
    this.context = context;
    this.batcher = batcher;
    // Nobody waits through the sequencer, and this strategy's signal does nothing.
    this.sequencer =
        singleProducer
            ? new SingleProducerSequencer(size, new BusySpinWaitStrategy())
            : new MultiProducerSequencer(size, new BusySpinWaitStrategy());
    sequencer.addGatingSequences(consumed);
  }

  /** Accepts an item and returns its sequence, or -1 if the ring is full or closed. */
  public long offer(Object item, Object recipient) {
    long sequence = claimAndStamp(1);
    return sequence < 0 ? -1 : publishAndSignal(sequence, item, recipient);
  }

  /** The same, for a caller that has reserved room. */
  public long offer(Object item, Object recipient, int shareId, long bytes) {
    long sequence = claimAndStamp(1);
    if (sequence < 0) {
      return -1;
    }
    shareIds[position(sequence)] = shareId;
    if (sizes.length > 0) {
      sizes[position(sequence)] = bytes;
    }
    return publishAndSignal(sequence, item, recipient);
  }

  private long publishAndSignal(long sequence, Object item, Object recipient) {
    publish(sequence, item, recipient);
    batcher.arrived(sequence);
    return sequence;
  }

  /** How many of so many items one claim could take now. */
  public int runThatFits(int items) {
    return (int) Math.min(Math.min(items, LONGEST_RUN), room());
  }

  /** Accepts an item for each future, from an index on; or none, if the ring is full or closed. */
  public boolean offerEach(Object[] items, int from, CallerFuture<?>[] futures) {
    // Before the claim: slots that an OutOfMemoryError left unpublished would stop the reader.
    Object[] run = new Object[2 * futures.length];
    long first = claimAndStamp(futures.length);
    if (first < 0) {
      return false;
    }
    for (int i = 0; i < futures.length; i++) {
      futures[i].accepted(first + i);
      run[2 * i] = items[from + i];
      run[2 * i + 1] = futures[i];
    }
    publishRun(first, run);
    batcher.arrived(first + futures.length - 1);
    return true;
  }

  /**
   * Publishes slots by bulk copy, which spares the collector's barrier on each store. A copy has no
   * order, so the first slot, which the reader must pass to reach the others, is published last.
   */
  private void publishRun(long first, Object[] run) {
    for (int at = 2; at < run.length; ) {
      @Nullable Object[] array = segment(first + at / 2);
      int index = index(array, first + at / 2);
      int length = Math.min(run.length - at, array.length - index);
      System.arraycopy(run, at, array, index, length);
      at += length;
    }
    publish(first, run[0], run[1]);
  }

  /** Returns the first of the claimed sequences, or -1. */
  private long claimAndStamp(int count) {
    long[] times = stamps;
    long now = times == null || closed ? 0 : context.clock().now();
    long last = claim(count);
    if (last < 0) {
      return -1;
    }
    for (int i = 0; times != null && i < count; i++) {
      times[position(last - i)] = now;
    }
    return last - count + 1;
  }

  /** Accepts some of the items in a range, and returns how many; 0 if full or closed. */
  int offerRun(List<?> items, int from, int to, Object recipient) {
    int count = Math.min(to - from, Math.min(LONGEST_RUN, size));
    if (Lists.isEager(items)) {
      return offerRun(items, from, count, from, recipient);
    }
    List<?> copy;
    try {
      copy = Lists.copy(items, from, (int) Math.max(0, Math.min(count, room())));
    } catch (RuntimeException e) {
      throw changed(from, e);
    }
    return copy.isEmpty() ? 0 : offerRun(copy, 0, copy.size(), from, recipient);
  }

  static RuntimeException changed(int accepted, RuntimeException cause) {
    return new ConcurrentModificationException(
        "the list changed during submitAll; " + accepted + " items were accepted", cause);
  }

  private int offerRun(List<?> items, int from, int most, int acceptedBefore, Object recipient) {
    int count = most;
    long first = claimAndStamp(count);
    while (first < 0) {
      count = (int) Math.min(count, room());
      if (count <= 0 || closed) {
        return 0;
      }
      first = claimAndStamp(count);
    }
    long last = first + count - 1;
    int written = 0;
    try {
      for (; written < count; written++) {
        Object item = items.get(from + written);
        if (item == null) {
          throw new NullPointerException("item " + (acceptedBefore + written) + " became null");
        }
        publish(first + written, item, recipient);
      }
    } catch (RuntimeException e) {
      throw changed(acceptedBefore + written, e);
    } finally {
      if (written < count) {
        fillWithNobody(first + written, last);
      }
      batcher.arrived(last);
    }
    return count;
  }

  /** A claim cannot be given back, and the reader would wait at an unpublished slot for ever. */
  private void fillWithNobody(long first, long last) {
    Object nobody = context.recipients().nobody();
    for (long sequence = first; sequence <= last; sequence++) {
      onLeave.accept(sequence);
      publish(sequence, nobody, nobody);
    }
  }

  /** Returns the last of the claimed sequences, or -1. */
  private long claim(int count) {
    if (closed) {
      return -1;
    }
    long last;
    try {
      last = sequencer.tryNext(count);
    } catch (InsufficientCapacityException e) {
      return -1;
    }
    if (singleProducer) {
      sequencer.publish(last);
      VarHandle.fullFence();
    }

    return closed && last > seal() ? -1 : last;
  }

  private void publish(long sequence, Object item, Object recipient) {
    @Nullable Object[] array = segment(sequence);
    int index = index(array, sequence);
    array[index] = item;
    VarHandle.releaseFence();
    array[index + 1] = recipient;
  }

  int position(long sequence) {
    return (int) sequence & (size - 1);
  }

  @SuppressWarnings("NullAway") // It cannot follow nullable elements through two dimensions.
  @Nullable Object[] segment(long sequence) {
    return segments[segmentNumber(sequence)];
  }

  int segmentNumber(long sequence) {
    return ((int) sequence >>> Integer.numberOfTrailingZeros(SEGMENT_SLOTS))
        & (segments.length - 1);
  }

  /** Where a slot's item is in its segment; its recipient follows. */
  static int index(@Nullable Object[] segment, long sequence) {
    return (2 * (int) sequence) & (segment.length - 1);
  }

  long room() {
    long taken = consumed.get();
    return size - (sequencer.getCursor() - taken);
  }

  /** The highest sequence accepted so far; its slot may not be published yet. */
  public long claimed() {
    long cursor = sequencer.getCursor();
    return closed ? seal() : cursor;
  }

  /** When the oldest caller on the ring came: 0 if that is not known, and NEVER without one. */
  public long oldestStamp() {
    long next = consumed.get() + 1;
    long[] times = stamps;
    return next > claimed() ? Clock.NEVER : times == null ? 0 : times[position(next)];
  }

  /** Whether the batcher has taken everything accepted so far. */
  public boolean isDrained() {
    return consumed.get() >= claimed();
  }

  /** Turns the recording of each submission's time on or off. */
  public void stamp(boolean on) {
    if (on != (stamps != null)) {
      stamps = on ? new long[size] : null;
    }
  }

  void close() {
    closed = true;
    seal();
  }

  public boolean isClosed() {
    return closed;
  }

  /** The last accepted sequence of a closed ring. Whoever asks first fixes it. */
  private long seal() {
    if (lastAccepted.get() == Signal.NO_SEQUENCE) {
      lastAccepted.compareAndSet(Signal.NO_SEQUENCE, sequencer.getCursor());
    }
    return lastAccepted.get();
  }
}
