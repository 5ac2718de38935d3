package io.sluice.bench.load;

import io.sluice.Callback;
import io.sluice.bench.keys.KeyStream;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Submits on a fixed schedule, and times each item from when it should have been submitted, so a
 * stall counts against every item that it holds up.
 *
 * <p>Each submission in flight has a callback of its own. The producer fills that callback's slots
 * and submits; the callback reads them and frees them with a release store.
 */
@SuppressWarnings("ThreadPriorityCheck") // There may be more threads than cores.
final class PacedProducer implements Producer {
  private static final long FREE = Long.MIN_VALUE;
  private static final long PARK_MARGIN_NANOS = 200_000;
  private static final long SOLE_PARK_MARGIN_NANOS = 2_000_000;
  private static final long MAX_PARK_NANOS = 10_000_000;
  private static final long YIELD_MARGIN_NANOS = 2_000;

  /** Fast enough for the JIT, and slow enough that most items still find the contender idle. */
  private static final double RUSH_INTERVAL_NANOS = 1e9 / 30_000;

  /**
   * In a rush, the items of every other group of so many are due together. They come so after a
   * stall too, but too rarely for the JIT to compile what a contender does with them.
   */
  private static final int RUSH_GROUP = 4;

  private final Contender contender;
  private final KeyStream keys;
  private final Tally submitted;
  private final double plannedIntervalNanos;
  private final long parkMarginNanos;
  private final Probe[] probes;

  /** For probe i, the intended start at 2i and the item's hash code at 2i + 1. */
  private final AtomicLongArray slots;

  /** Written by the harness's thread during the warm-up. */
  private volatile boolean rushing;

  private Object[] items = {};
  private long startNanos;
  private double dueAfterStartNanos;
  private long count;
  private boolean started;

  /**
   * Makes a producer whose first item is due after {@code phase} intervals, and that has at most
   * {@code windowItems} in flight. The {@code sole} producer of a trial can afford to stay awake
   * for longer before each item, which keeps its own late wake-ups out of the latencies.
   */
  PacedProducer(
      Contender contender,
      KeyStream keys,
      Ledger ledger,
      Callback<Object, Object> checker,
      double intervalNanos,
      double phase,
      int windowItems,
      boolean sole) {
    this.parkMarginNanos = sole ? SOLE_PARK_MARGIN_NANOS : PARK_MARGIN_NANOS;
    this.contender = contender;
    this.keys = keys;
    this.submitted = ledger.openSubmitted();
    this.plannedIntervalNanos = intervalNanos;
    this.dueAfterStartNanos = phase * intervalNanos;
    this.probes = new Probe[windowItems];
    this.slots = new AtomicLongArray(2 * windowItems);
    for (int index = 0; index < windowItems; index++) {
      probes[index] = new Probe(slots, 2 * index, ledger, checker);
      slots.set(2 * index, FREE);
    }
  }

  @Override
  public void step() {
    long now = System.nanoTime();
    if (!started) {
      started = true;
      startNanos = now;
    }
    long intended = startNanos + (long) dueAfterStartNanos;
    if (intended - now > 0) {
      pause(intended - now);
      return;
    }
    Probe probe = probes[(int) (count % probes.length)];
    if (slots.getAcquire(probe.slot) != FREE) {
      Thread.yield();
      return;
    }
    int offset = (int) (count++ % KeyStream.CHUNK_SIZE);
    if (offset == 0) {
      items = keys.next().array();
    }
    Object item = items[offset];
    slots.setPlain(probe.slot + 1, item.hashCode());
    slots.setRelease(probe.slot, intended);
    contender.submit(item, probe);
    submitted.add(1, item.hashCode());
    dueAfterStartNanos += rushing ? rushIntervalNanos() : plannedIntervalNanos;
  }

  private double rushIntervalNanos() {
    double mean = Math.min(plannedIntervalNanos, RUSH_INTERVAL_NANOS);
    long place = count % (2 * RUSH_GROUP);
    return place < RUSH_GROUP ? mean : place == RUSH_GROUP ? RUSH_GROUP * mean : 0;
  }

  @Override
  public void resume(long pausedNanos) {
    startNanos += pausedNanos;
  }

  @Override
  public void rush(boolean on) {
    rushing = on;
  }

  /** Parking overshoots, so the last stretch is spent awake, but ready to give up the core. */
  private void pause(long nanos) {
    if (nanos > parkMarginNanos) {
      LockSupport.parkNanos(Math.min(nanos - parkMarginNanos, MAX_PARK_NANOS));
    } else if (nanos > YIELD_MARGIN_NANOS) {
      Thread.yield();
    } else {
      Thread.onSpinWait();
    }
  }

  private record Probe(
      AtomicLongArray slots, int slot, Ledger ledger, Callback<Object, Object> checker)
      implements Callback<Object, Object> {

    @Override
    public void onComplete(Object item, @Nullable Object result, @Nullable Throwable error) {
      long now = System.nanoTime();
      long intended = slots.getAcquire(slot);
      if (intended == FREE) {
        ledger.fault("the caller of " + item + " was answered twice");
      } else if (slots.getPlain(slot + 1) != item.hashCode()) {
        ledger.fault("the outcome for " + item + " went to another caller");
      } else {
        ledger.recordLatency(now - intended);
      }
      slots.setRelease(slot, FREE);
      checker.onComplete(item, result, error);
    }
  }
}
