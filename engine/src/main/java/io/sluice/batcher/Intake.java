package io.sluice.batcher;

import static io.sluice.job.Job.NONE;
import static java.util.Objects.requireNonNull;

import io.sluice.ingress.RingReader;
import io.sluice.job.Failure;
import io.sluice.metrics.Count;
import io.sluice.setup.Context;
import io.sluice.setup.Tuning;
import java.util.function.BinaryOperator;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Moves callers from the ring to the table, and makes each a new entry or part of one. For each
 * caller, the user's functions run before anything is changed, so one that throws harms no other.
 */
final class Intake {

  static final String NULL_MERGE = "the merge function returned null";

  /** Keeps the weight of a full table within a long. */
  private static final long HEAVIEST = 100_000_000_000L;

  private final Backlog backlog;
  private final Lanes lanes;
  private final CallerTable table;
  private final KeyIndex index;
  private final ReadyQueue queue;
  private final Withdrawals withdrawals;
  private final Context context;
  private final @Nullable Function<Object, ?> keyFunction;
  private final @Nullable BinaryOperator<Object> merge;
  private final @Nullable ToLongFunction<Object> weigher;
  private final boolean keyed;
  private final boolean dedupes;
  private final boolean joins;
  private long merged;
  private long lastArrival;

  /**
   * When the batcher began to sleep through arrivals, and the last that it would sleep through.
   * They were to join an older entry's batch, but a cancel or a busy key can make one the first of
   * its own, and its linger must not count from the wake-up then.
   */
  private long unwatchedSince;

  private long unwatchedThrough = -1;

  Intake(Backlog backlog, Lanes lanes, Withdrawals withdrawals, Context context, Tuning tuning) {
    this.backlog = backlog;
    this.lanes = lanes;
    this.table = backlog.table;
    this.index = backlog.index;
    this.queue = backlog.queue;
    this.withdrawals = withdrawals;
    this.context = context;
    this.keyFunction = context.code().key();
    this.merge = context.code().merge();
    this.weigher = context.code().weigher();
    this.keyed = context.code().needsKeys(tuning);
    this.dedupes = context.code().dedupes();
    this.joins = dedupes && tuning.sameKey() == Tuning.SameKey.JOIN;
  }

  boolean joins() {
    return joins;
  }

  long lastArrival() {
    return lastArrival;
  }

  void unwatched(long since, long through) {
    unwatchedSince = since;
    unwatchedThrough = through;
  }

  /** Admits callers that the ring has and the table has room for. */
  void admit(RingReader ring, int count, long now) {
    boolean screens = withdrawals.screens(ring.taken() + 1);
    if (!screens) {
      lanes.chooseFor(count);
    }
    // The step may have read the clock before an item came, and must not time it out early.
    long unstamped = backlog.ages.isOn() ? context.clock().now() : now;
    for (int left = count; left > 0; ) {
      int first = table.slots.claim(left);
      int end = first + table.slots.runLength();
      recordArrivals(ring, first, end, unstamped);
      ring.take(end - first, table.callers, first);
      table.waitingCallers += end - first;

      int rest = lanes.inExpress() && !screens ? lanes.express.place(first, end) : first;
      if (rest < end) {
        lanes.useGeneral();
        placeEach(rest, end, screens, now);
      }
      left -= end - first;
    }
    ring.release();
    context.metrics().set(Count.MERGED, merged + lanes.express.merged());
  }

  private void recordArrivals(RingReader ring, int first, int end, long unstamped) {
    long unwatched = backlog.ages.isOn() ? 0 : Math.max(0, unwatchedThrough - ring.taken());
    int watched = first + (int) Math.min(end - first, unwatched);
    table.arrivals.record(first, watched, ring.taken() + 1, unwatchedSince);
    table.arrivals.record(watched, end, ring.taken() + 1 + (watched - first), unstamped);
    if (ring.isStamped()) {
      table.arrivals.takeStamps(first, end, ring);
    }
    lastArrival = Math.max(lastArrival, table.arrivals.time(end - 1));
  }

  private void placeEach(int first, int end, boolean screens, long now) {
    for (int slot = first; slot < end; slot++) {
      if (screens && withdrawals.screen(slot, now)) {
        backlog.dismiss(slot);
        continue;
      }
      int entry;
      try {
        entry = place(slot);
      } catch (Throwable e) {
        backlog.refuse(slot, e);
        continue;
      }
      if (screens && backlog.ages.isOn() && entry != NONE) {
        backlog.ages.add(slot, entry);
      }
    }
  }

  /** Returns the caller's entry, or {@code NONE} if it has been answered. */
  private int place(int slot) {
    Object item = table.item(slot);
    if (!keyed) {
      table.open(slot, weigh(item));
      queue.append(slot);
      return slot;
    }
    Object key = keyOf(item, keyFunction);
    int hash = key.hashCode();
    int entry = index.find(key, hash);
    if (entry == NONE) {
      long weight = weigh(item);
      index.insert(slot, key, hash);
      open(slot, key, weight);
      queue.append(slot);
      return slot;
    }
    if (dedupes && table.isFresh(entry)) {
      if (merge != null) {
        fold(entry, merge.apply(table.value(entry), item));
      }
      table.append(entry, slot);
      merged++;
      return entry;
    }
    return placeBehind(entry, slot, key);
  }

  static Object keyOf(Object item, @Nullable Function<Object, ?> function) {
    return function == null
        ? item
        : requireNonNull(function.apply(item), "the key function returned null");
  }

  private void fold(int entry, Object value) {
    requireNonNull(value, NULL_MERGE);
    if (weigher != null) {
      queue.reweigh(entry, weigh(value));
    }
    table.values[entry] = value;
  }

  private int placeBehind(int entry, int slot, Object key) {
    Failure stuck = backlog.stuck.isEmpty() ? null : backlog.stuck.get(entry);
    if (stuck != null) {
      backlog.answer(slot, stuck);
      backlog.dismiss(slot);
      return NONE;
    }
    // An entry without callers may be one that has timed out, and has no outcome to come.
    if (joins && table.callerCount[entry] > 0) {
      table.append(entry, slot);
      if (table.state[entry] == CallerTable.RUNNING) {
        table.waitingCallers--;
      }
      merged++;
      return entry;
    }
    open(slot, key, weigh(table.item(slot)));
    backlog.order.follow(entry, slot);
    return slot;
  }

  private void open(int slot, Object key, long weight) {
    if (keyFunction != null) {
      table.keys[slot] = key;
    }
    table.open(slot, weight);
  }

  private long weigh(Object value) {
    if (weigher == null) {
      return 0;
    }
    long weight = weigher.applyAsLong(value);
    if (weight < 0 || weight > HEAVIEST) {
      throw new IllegalArgumentException(
          "the weigher returned " + weight + "; allowed: 0 to " + HEAVIEST);
    }
    return weight;
  }
}
