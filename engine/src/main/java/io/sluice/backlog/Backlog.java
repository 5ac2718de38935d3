package io.sluice.backlog;

import static io.sluice.slots.SlotMap.NONE;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElseGet;

import io.sluice.admission.Admission;
import io.sluice.admission.Share;
import io.sluice.ingress.RingReader;
import io.sluice.keys.KeyIndex;
import io.sluice.setup.Context;
import io.sluice.setup.EngineSettings;
import io.sluice.setup.Failure;
import io.sluice.setup.Recipients;
import io.sluice.setup.UserCode;
import io.sluice.slots.Arrivals;
import io.sluice.slots.SequenceIndex;
import io.sluice.slots.SlotMap;
import io.sluice.slots.TableSize;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * The one store of callers and entries, and the only way in to this package's structures. An entry
 * goes from waiting to running, perhaps to retrying and back, and is then handed over and freed.
 */
public final class Backlog {

  private static final int FEWEST_TO_PREFETCH = 8;

  final CallerTable table;
  final CallerLists lists = new CallerLists();
  final KeyIndex index;
  final KeyOrder order;
  final SlotMap slots = new SlotMap();
  final Arrivals arrivals = new Arrivals();
  final SequenceIndex sequences = new SequenceIndex(slots, arrivals);
  final Deduplicator deduplicator;
  final OutcomeSink outcomes;
  private final Partitions partitions;
  private final TableSize size = new TableSize(this::grow);
  private final Recipients recipients;
  private final boolean keyed;
  private final boolean dedupes;

  /** The answer for new callers of a key that a stuck handler has, by that key's entry. */
  private final Map<Integer, Failure> refusals = new HashMap<>();

  /** The callers of the entries that are not running. */
  private int waitingCallers;

  /** Whether a first caller has left since the table was last empty. */
  private boolean mayHaveGoneFirsts;

  /**
   * Makes an empty backlog.
   *
   * @param newPartition makes a partition with whatever else its user keeps for each
   */
  public Backlog(
      Context context,
      EngineSettings settings,
      @Nullable Admission admission,
      BiFunction<Partitions, @Nullable Share, Partition> newPartition,
      OutcomeSink outcomes) {
    UserCode code = context.code();
    this.recipients = context.recipients();
    this.outcomes = outcomes;
    keyed = code.needsKeys(settings);
    dedupes = code.dedupes();
    table = new CallerTable(code);
    index = new KeyIndex(table::key);
    partitions = new Partitions(table, code, admission, newPartition);
    order = new KeyOrder(table, slots, index, partitions, code, settings);
    deduplicator = new Deduplicator(this, code, settings);
  }

  public void reconfigure(EngineSettings settings) {
    size.raiseLimit(settings.tableSize());
    order.reconfigure(settings);
  }

  private void grow(int length) {
    // First, so that whoever sees the table's new slots finds their times.
    arrivals.grow(length);
    table.grow(length);
    lists.grow(dedupes ? length : 0);
    sequences.grow(length);
    partitions.grow(length);
    order.grow(length);
    if (keyed) {
      index.grow(length);
    }
    slots.grow(length);
  }

  /** What other threads may read. */
  public CallerTable table() {
    return table;
  }

  public Partitions partitions() {
    return partitions;
  }

  public int limit() {
    return size.limit();
  }

  /** How many more callers it may hold. */
  public int room() {
    return size.limit() - slots.inUse();
  }

  public boolean isEmpty() {
    return slots.inUse() == 0;
  }

  boolean hasOneCaller() {
    return slots.inUse() == 1;
  }

  public int waitingCallers() {
    return waitingCallers;
  }

  /** The callers that have become part of another's entry so far. */
  public long merged() {
    return deduplicator.merged();
  }

  // Arriving.

  /**
   * Moves 1 to {@code most} callers off the ring and into entries. There must be room.
   *
   * @param time when they arrived, unless they left their own times on the ring
   */
  public void admit(RingReader ring, int most, long time) {
    mayHaveGoneFirsts &= !isEmpty();
    size.reserve(slots.inUse() + most);
    int first = slots.claim(most);
    int count = slots.runLength();
    arrivals.record(first, first + count, ring.taken() + 1, time);
    if (ring.isStamped()) {
      arrivals.takeStamps(first, first + count, ring);
    }
    sequences.add(ring.taken() + 1, first, count);
    int failed = partitions.admit(ring, first, count, arrivals);
    ring.take(count, table.callers(), first);
    waitingCallers += count;
    if (count >= FEWEST_TO_PREFETCH) {
      recipients.prefetch(table.callers(), first, first + count);
    }
    int from = first;
    for (int slot = first; failed > 0; slot++) {
      Failure failure = partitions.failure(slot);
      if (failure != null) {
        deduplicator.place(from, slot);
        refuse(slot, failure);
        from = slot + 1;
        failed--;
      }
    }
    deduplicator.place(from, first + count);
  }

  /**
   * Passes over the next caller on the ring.
   *
   * @param answer what to tell it; null if it has left
   * @param time when it arrived, or 0 if that is too long ago to matter
   */
  public void skip(RingReader ring, @Nullable Object answer, long time) {
    if (answer != null) {
      outcomes.add(
          ring.nextRecipient(), ring.nextItem(), ring.taken() + 1, ring.nextBytes(), answer);
    }
    partitions.releaseNext(ring, time);
    ring.skip();
  }

  /** Fails a caller that has come off the ring and is in no entry. */
  void refuse(int slot, Failure failure) {
    send(slot, failure);
    waitingCallers--;
    free(slot);
  }

  /** A new caller has been added to an entry that a handler has seen. */
  void joined(int entry, int slot) {
    slots.setState(slot, slots.state(entry));
    waitingCallers -= isRunning(entry) ? 1 : 0;
  }

  @Nullable Failure refusalBehind(int entry) {
    return refusals.isEmpty() ? null : refusals.get(entry);
  }

  /** Has new callers of an entry's key answered at once, or with null no longer. */
  public void refuseBehind(int entry, @Nullable Failure refusal) {
    refusals.compute(entry, (same, earlier) -> refusal);
  }

  /** Replaces the arrays that take a reference for each caller; G1 stores faster in new ones. */
  public void renew() {
    deduplicator.renew();
  }

  // Finding callers.

  public long sequence(int slot) {
    return arrivals.sequence(slot);
  }

  public long arrivedAt(int slot) {
    return arrivals.time(slot);
  }

  /** When the newest caller of an entry arrived. */
  public long lastArrivalIn(int entry) {
    return arrivals.time(lists.last(entry));
  }

  /**
   * When the oldest caller in the table arrived; {@code NEVER} without one. Any thread may ask. It
   * reads every slot beside the batcher, which therefore keeps nothing for it.
   */
  public long oldestArrival() {
    return arrivals.oldest(table.callers());
  }

  /** The caller with this sequence, or {@code NONE}. */
  public int find(long sequence) {
    int slot = sequences.find(sequence);
    return table.recipient(slot) == null ? NONE : slot;
  }

  /** The oldest caller from this sequence on that has not left, or {@code NONE}. */
  public int oldestFrom(long sequence) {
    int slot = sequences.oldestFrom(sequence);
    while (slot != NONE && table.recipient(slot) == null) {
      slot = sequences.oldestFrom(sequence(slot) + 1);
    }
    return slot;
  }

  /** The next slot in use, in no order of age, or {@code NONE}. */
  public int nextInUse(int slot) {
    return slots.nextInUse(slot);
  }

  /** It takes a step for each earlier caller of the entry. */
  public int entryOf(int slot) {
    return lists.entryOf(slot);
  }

  /** The next caller of the same entry, or {@code NONE}. */
  public int nextCaller(int slot) {
    return lists.next(slot);
  }

  /** The next entry with the same key, or {@code NONE}. */
  public int nextWithKey(int entry) {
    return order.after(entry);
  }

  public boolean hasCallers(int entry) {
    return table.recipient(entry) != null || lists.next(entry) != NONE;
  }

  /** Whether no handler has been given this caller's entry. */
  public boolean isUnseen(int slot) {
    return slots.state(slot) == SlotMap.WAITING;
  }

  /** Whether this caller's entry is in a batch, running or handed over. */
  public boolean isRunning(int slot) {
    return slots.state(slot) >= SlotMap.RUNNING;
  }

  /** Whether another thread may be telling this caller, so that it cannot be taken out. */
  public boolean isHandedOver(int slot) {
    return slots.state(slot) == SlotMap.HANDED_OVER;
  }

  // Cutting.

  public long weight(int entry) {
    return table.weight(entry);
  }

  public long weight(BatchSlots batch) {
    long weight = 0;
    for (int i = 0; table.hasWeights && i < batch.size; i++) {
      weight += table.weight(batch.entries[i]);
    }
    return weight;
  }

  /**
   * Makes a test for the entries of one batch, which fails an entry if dedupe forbids it beside one
   * that has passed. Under {@code same-key=overlap}, a key can have several entries that wait for
   * another try, and a fresh one too.
   */
  public IntPredicate newKeyFilter() {
    return order.newKeyFilter();
  }

  /** Puts a batch's entries in order of arrival. */
  public void sort(BatchSlots batch) {
    int[] sorted =
        Arrays.stream(batch.entries, 0, batch.size)
            .boxed()
            .sorted(Comparator.comparingLong(this::sequence))
            .mapToInt(Integer::intValue)
            .toArray();
    System.arraycopy(sorted, 0, batch.entries, 0, sorted.length);
  }

  /** Whether the entries of a new batch keep others with their keys waiting until it ends. */
  public boolean holdsRunningKeys() {
    return order.holdsRunning();
  }

  /**
   * Starts a batch's entries.
   *
   * @param fresh those of them that {@link Partition#peek} has just listed; the others were
   *     retrying
   * @param supervised whether it is known already that the batch will come back for {@link
   *     #handOver}
   */
  public void start(BatchSlots batch, BatchSlots fresh, boolean supervised) {
    lists.listFollowers(batch, slots.states(), supervised ? SlotMap.RUNNING : SlotMap.HANDED_OVER);
    for (int i = 0; mayHaveGoneFirsts && i < batch.size; i++) {
      if (table.recipient(batch.entries[i]) == null) {
        batch.goneFirsts = requireNonNullElseGet(batch.goneFirsts, BitSet::new);
        batch.goneFirsts.set(i);
      }
    }
    waitingCallers -= batch.callers();
    if (fresh.size > 0) {
      partitions.of(fresh.entries[0]).queue.removePeeked(fresh);
      if (order.holdsRunning()) {
        order.hold(fresh);
      } else {
        order.releaseAtCut(fresh);
      }
    }
  }

  /** Makes a batch that started without its keys keep others with them waiting after all. */
  public void holdKeys(BatchSlots batch) {
    order.holdAgain(batch);
  }

  // Ending.

  public void releaseKeys(BatchSlots batch) {
    order.leaveAll(batch);
  }

  /** Lists the callers that a supervised batch has now, for the completer to tell. */
  public void handOver(BatchSlots batch) {
    lists.listFollowers(batch, slots.states(), SlotMap.HANDED_OVER);
  }

  /** Takes back the callers of a batch that will not go straight to the completer after all. */
  public void takeBack(BatchSlots batch) {
    for (int i = 0; i < batch.size; i++) {
      setState(batch.entries[i], SlotMap.RUNNING);
    }
  }

  /** Makes a running entry one that waits for another try. */
  public void awaitRetry(int entry) {
    waitingCallers += setState(entry, SlotMap.RETRYING);
  }

  /** Returns how many callers the entry has. */
  private int setState(int entry, byte state) {
    int callers = table.recipient(entry) == null ? -1 : 0;
    for (int slot = entry; slot != NONE; slot = lists.next(slot), callers++) {
      slots.setState(slot, state);
    }
    return callers;
  }

  /** Frees the slots of a batch that has been delivered. */
  public void free(BatchSlots batch) {
    partitions.release(batch);
    table.free(batch, slots);
  }

  private void free(int slot) {
    partitions.release(slot);
    table.clear(slot);
    slots.release(slot);
  }

  /** Sends a caller its answer, unless it has left. The slot stays as it is. */
  private void send(int slot, Object answer) {
    Object recipient = table.recipient(slot);
    if (recipient != null) {
      outcomes.add(
          recipient,
          requireNonNull(table.item(slot)),
          sequence(slot),
          partitions.bytes(slot),
          answer);
    }
  }

  /** Takes a caller out of its entry, and returns the entry if that leaves it without callers. */
  public int withdraw(int slot) {
    waitingCallers -= isRunning(slot) ? 0 : 1;
    int neighbour = slot;
    if (lists.isFirst(slot)) {
      table.forgetRecipient(slot);
      mayHaveGoneFirsts = true;
    } else {
      neighbour = lists.remove(slot);
      free(slot);
    }
    return lists.isFirst(neighbour) && !hasCallers(neighbour) ? neighbour : NONE;
  }

  /**
   * Sends some of an entry's callers one answer, and takes them out.
   *
   * @param end the first caller to leave alone, or {@code NONE}
   */
  public void answer(int from, int end, Object answer) {
    for (int slot = from, next; slot != end; slot = next) {
      next = lists.next(slot);
      if (table.recipient(slot) != null) {
        send(slot, answer);
        withdraw(slot);
      }
    }
  }

  /** Ends an entry that has no callers left, and is in no batch. */
  public void discard(int entry) {
    if (isUnseen(entry)) {
      partitions.of(entry).queue.remove(entry);
    }
    partitions.of(entry).lightened = true;
    order.leave(entry);
    free(entry);
  }

  /** Sends a caller its answer in an abort, which trusts no structure but the table. */
  public void abandon(int slot, Object answer) {
    send(slot, answer);
    table.forgetRecipient(slot);
    waitingCallers = 0;
  }

  /** Lets go of everything, when nobody reads the table any more. */
  public void wipe() {
    table.wipe();
    index.wipe();
    partitions.wipe();
  }
}
