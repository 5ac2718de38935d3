package io.sluice.completion;

import com.lmax.disruptor.BusySpinWaitStrategy;
import com.lmax.disruptor.InsufficientCapacityException;
import com.lmax.disruptor.MultiProducerSequencer;
import com.lmax.disruptor.Sequence;
import io.sluice.job.Delivery;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Carries deliveries, one event a batch, from the workers and the batcher to the completer.
 *
 * <p>Publishing never waits, and wakes nobody: many publishers go on to deliver. The batcher starts
 * no batch while the ring is half full, and what still does not fit (a storm of time-outs, a
 * thousand stages that end at once) queues behind it. Taking is exclusive through {@code taking},
 * because a forced close may take beside the completer.
 */
public final class CompletionRing {
  public static final int SIZE = 1024;

  private static final long BEHIND_RING = -1;

  // Nobody waits through the sequencer, and this strategy's signal does nothing.
  private final MultiProducerSequencer sequencer =
      new MultiProducerSequencer(SIZE, new BusySpinWaitStrategy());
  private final @Nullable Delivery[] slots = new Delivery[SIZE];
  private final Sequence taken = new Sequence();
  private final Queue<Delivery> overflow = new ConcurrentLinkedQueue<>();
  private final AtomicBoolean taking = new AtomicBoolean();

  /** At least the size of the overflow, and quicker to read. */
  private final AtomicInteger overflowed = new AtomicInteger();

  public CompletionRing() {
    sequencer.addGatingSequences(taken);
  }

  public void publish(Delivery delivery) {
    publish(claim(), delivery);
  }

  /** Takes a place ahead of all later deliveries, unless the ring is full. It must be published. */
  public long claim() {
    try {
      return overflowed.get() > 0 ? BEHIND_RING : sequencer.tryNext();
    } catch (InsufficientCapacityException e) {
      return BEHIND_RING;
    }
  }

  public void publish(long place, Delivery delivery) {
    if (place == BEHIND_RING) {
      overflowed.incrementAndGet();
      overflow.add(delivery);
    } else {
      slots[(int) place & (SIZE - 1)] = delivery;
      sequencer.publish(place);
    }
  }

  boolean hasNext() {
    long last = taken.get();
    return sequencer.getCursor() == last ? hasOverflow() : sequencer.isAvailable(last + 1);
  }

  private boolean hasOverflow() {
    return overflowed.get() > 0 && !overflow.isEmpty();
  }

  /** All that is on the ring was claimed before all that is in the overflow. */
  private @Nullable Delivery pollOverflow() {
    Delivery delivery =
        hasOverflow() && sequencer.getCursor() == taken.get() ? overflow.poll() : null;
    if (delivery != null) {
      overflowed.decrementAndGet();
    }
    return delivery;
  }

  @Nullable Delivery poll() {
    if (!taking.compareAndSet(false, true)) {
      return null;
    }
    try {
      long sequence = taken.get() + 1;
      if (!sequencer.isAvailable(sequence)) {
        return pollOverflow();
      }
      int index = (int) sequence & (SIZE - 1);
      Delivery delivery = slots[index];
      slots[index] = null;
      taken.set(sequence);
      return delivery;
    } finally {
      taking.setRelease(false);
    }
  }
}
