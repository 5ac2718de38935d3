package io.sluice.backlog;

import static io.sluice.backlog.CallerTable.NONE;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElseGet;

import io.sluice.ingress.RingReader;
import io.sluice.setup.Context;
import io.sluice.setup.EngineSettings;
import io.sluice.setup.Failure;
import io.sluice.setup.Recipients;
import io.sluice.setup.UserCode;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The one store of callers and entries, and the only way in to this package's structures. An entry
 * goes from waiting to running, perhaps to retrying and back, and is then handed over and freed.
 */
public final class Backlog {
  private static final int SMALLEST_CAPACITY = 64;

  /** The arrays grow by this factor, so that they reach their full size in a few steps. */
  private static final int GROWTH = 16;

  private static final long BYTES_PER_CALLER = 128;
  private static final int FEWEST_TO_PREFETCH = 8;

  final CallerTable table;
  final CallerLists lists = new CallerLists();
  final KeyIndex index;
  final EntryQueue queue;
  final KeyOrder order;
  private final SlotMap slots = new SlotMap();
  private final Arrivals arrivals = new Arrivals();
  private final SequenceIndex sequences = new SequenceIndex(slots, arrivals);
  private final Deduplicator deduplicator;
  private final OutcomeSink outcomes;
  private final Recipients recipients;
  private final boolean keyed;

  /** The answer for new callers of a key that a stuck handler has, by that key's entry. */
  private final Map<Integer, Failure> refusals = new HashMap<>();

  /** The most callers that it may hold, and how many the arrays have room for now. */
  private int limit;

  private int capacity;

  /** The callers of the entries that are not running. */
  private int waitingCallers;

  /** Whether a first caller has left since the table was last empty. */
  private boolean mayHaveGoneFirsts;

  public Backlog(Context context, EngineSettings settings, OutcomeSink outcomes) {
    UserCode code = context.code();
    this.recipients = context.recipients();
    this.outcomes = outcomes;
    keyed = code.needsKeys(settings);
    table = new CallerTable(code);
    index = new KeyIndex(table);
    queue = new EntryQueue(table);
    order = new KeyOrder(table, slots, index, queue, code, settings);
    deduplicator = new Deduplicator(this, code, settings);
  }

  public void reconfigure(EngineSettings settings) {
    limit = Math.max(limit, settings.tableSize());
    // A large table is made now, so that a heap too small for it fails the build and not a caller.
    boolean large = BYTES_PER_CALLER * limit > Runtime.getRuntime().maxMemory() / 8;
    reserve(large ? limit : 1);
    order.reconfigure(settings);
  }

  private void reserve(int callers) {
    if (callers <= capacity) {
      return;
    }
    int size = limit;
    while (size / GROWTH >= Math.max(callers, SMALLEST_CAPACITY)) {
      size /= GROWTH;
    }
    // With twice the slots, long runs of them are free however callers leave. G1 gives a large
    // array whole regions, and a power of two with its header would need one more.
    int length = 2 * size + 1 - size / 256;
    table.grow(length);
    lists.grow(length);
    arrivals.grow(length);
    sequences.grow(length);
    queue.grow(length);
    order.grow(length);
    if (keyed) {
      index.grow(length);
    }
    slots.grow(length);
    capacity = size;
  }

  /** What other threads may read. */
  public CallerTable table() {
    return table;
  }

  public int limit() {
    return limit;
  }

  /** How many more callers it may hold. */
  public int room() {
    return limit - slots.inUse();
  }

  public boolean isEmpty() {
    return slots.inUse() == 0;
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
   * @return when the last of them arrived
   */
  public long admit(RingReader ring, int most, long time) {
    mayHaveGoneFirsts &= !isEmpty();
    reserve(slots.inUse() + most);
    int first = slots.claim(most);
    int count = slots.runLength();
    arrivals.record(first, first + count, ring.taken() + 1, time);
    if (ring.isStamped()) {
      arrivals.takeStamps(first, first + count, ring);
    }
    sequences.add(ring.taken() + 1, first, count);
    ring.take(count, table.callers(), first);
    waitingCallers += count;
    if (count >= FEWEST_TO_PREFETCH) {
      recipients.prefetch(table.callers(), first, first + count);
    }
    deduplicator.place(first, first + count);
    return arrivals.time(first + count - 1);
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

  /** The entries that could go into the next batches. */
  public int ready() {
    return queue.ready();
  }

  public long readyWeight() {
    return queue.readyWeight();
  }

  /** The first of the ready entries. There must be one. */
  public int oldestReady() {
    return queue.oldest();
  }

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

  /** Lists the oldest ready entries: at least one, and otherwise no more than fit the limits. */
  public void peek(BatchSlots batch, int sizeLimit, long weightLimit) {
    queue.peek(batch, sizeLimit, weightLimit);
  }

  /** Whether the entries of a new batch keep others with their keys waiting until it ends. */
  public boolean holdsRunningKeys() {
    return order.holdsRunning();
  }

  /**
   * Starts the entries that {@link #peek} has just listed, or that waited for a retry.
   *
   * @param supervised whether the batch will come back for {@link #handOver}
   */
  public void start(BatchSlots batch, boolean supervised) {
    boolean firstTry = isUnseen(batch.entries[0]);
    lists.listFollowers(batch, slots.states(), supervised ? SlotMap.RUNNING : SlotMap.HANDED_OVER);
    for (int i = 0; mayHaveGoneFirsts && i < batch.size; i++) {
      if (table.recipient(batch.entries[i]) == null) {
        batch.goneFirsts = requireNonNullElseGet(batch.goneFirsts, BitSet::new);
        batch.goneFirsts.set(i);
      }
    }
    waitingCallers -= batch.callers();
    if (firstTry) {
      queue.removePeeked(batch);
      if (order.holdsRunning()) {
        order.hold(batch);
      } else {
        order.releaseAtCut(batch);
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

  /** Takes back the callers of a batch that nobody will deliver. */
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
    table.free(batch, slots);
  }

  private void free(int slot) {
    table.clear(slot);
    slots.release(slot);
  }

  /** Sends a caller its answer, unless it has left. The slot stays as it is. */
  private void send(int slot, Object answer) {
    Object recipient = table.recipient(slot);
    if (recipient != null) {
      outcomes.add(recipient, requireNonNull(table.item(slot)), sequence(slot), answer);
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
      queue.remove(entry);
    }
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
  }
}
