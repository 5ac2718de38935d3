package io.sluice.job;

import static java.util.Objects.requireNonNull;

import io.sluice.setup.Recipients;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A batch on its way from the batcher through a worker and the completer, and back. It names its
 * entries by their slots in the batcher's table, so no item is copied.
 *
 * <p>Each hand-over publishes it. Workers and the completer only read the table, and the batcher
 * leaves a job's slots alone until it is back, with two exceptions: it may change the callers of a
 * {@link #supervised} job, which returns to it before delivery, and it reuses the slots of an
 * abandoned one, whose {@link #call} it has closed first.
 */
public class Job extends Delivery {
  /** No slot: the end of a list, or an entry that has left the job to be retried. */
  public static final int NONE = 0;

  private static final int FIRST_CAPACITY = 8;
  private static final int FEWEST_TO_PREFETCH = 8;
  private static final Object[] NO_OBJECTS = {};

  public final Notice finished = new Notice(Notice.Kind.FINISHED, this);
  public final Call call = new Call();
  public final Answers answers = new Answers();

  // Written by the batcher.
  public int[] entries = new int[FIRST_CAPACITY];
  public int[] callerCounts = new int[FIRST_CAPACITY];

  /** Whether {@code callerCounts} is filled in; if not, the handler's thread does so if asked. */
  public boolean counted;

  public int size;
  public boolean supervised;

  public final Followers followers = new Followers();

  private @Nullable Object[] callers = NO_OBJECTS;
  private @Nullable Object[] values = NO_OBJECTS;

  // Written by whoever finishes the call.
  public long startedAt;
  public long endedAt;

  /** What the handler threw, or its stage failed with. */
  public @Nullable Failure thrown;

  protected Job() {}

  public final void ensureEntries(int count) {
    if (count > entries.length) {
      int capacity = Integer.highestOneBit(2 * count - 1);
      entries = Arrays.copyOf(entries, capacity);
      callerCounts = Arrays.copyOf(callerCounts, capacity);
    }
  }

  /** Fills in {@code callerCounts}, unless that is done. */
  public final void countCallers() {
    if (!counted) {
      for (int index = 0; index < size; index++) {
        callerCounts[index] = callers[2 * entries[index] + 1] == null ? 0 : 1;
      }
      for (int i = 0; i < followers.count; i++) {
        callerCounts[followers.entryIndex(i)]++;
      }
      counted = true;
    }
  }

  /** About how many ints of memory it takes. */
  public final int footprint() {
    return 64 + 3 * entries.length + 2 * followers.pairs.length;
  }

  /** Points the job at the table's arrays, which are replaced when the table grows. */
  public final void attach(@Nullable Object[] callers, @Nullable Object[] values) {
    if (this.callers != callers) {
      this.callers = callers;
      this.values = values;
    }
  }

  /** The table's items, each at twice its slot. */
  public final @Nullable Object[] callers() {
    return callers;
  }

  /** The table's merged values by slot; empty without a merge function. */
  public final @Nullable Object[] values() {
    return values;
  }

  /** Tells each entry's first caller, and then the others; an entry's in the order they came. */
  @Override
  public final void deliver(Recipients recipients, boolean shielded) {
    if (answers.mayHaveFailed()) {
      for (int index = 0; index < size; index++) {
        tellAnything(recipients, entries[index], index, shielded);
      }
      for (int i = 0; i < followers.count; i++) {
        tellAnything(recipients, followers.slot(i), followers.entryIndex(i), shielded);
      }
      return;
    }
    if (size + followers.count >= FEWEST_TO_PREFETCH) {
      prefetch(recipients);
    }
    // Looking at an answer's type costs a cache miss, which a batch of successes is spared.
    tellFirsts(recipients, shielded);
    if (followers.count > 0) {
      tellFollowers(recipients, shielded);
    }
  }

  /**
   * A future is completed by a CAS, which waits for its cache line with nothing else under way.
   * Plain stores fetch many lines at once.
   */
  private void prefetch(Recipients recipients) {
    @Nullable Object[] table = callers;
    boolean gains = true;
    for (int index = 0; gains && index < size; index++) {
      gains = recipients.prefetch(table[2 * entries[index] + 1]);
    }
    for (int i = 0; gains && i < followers.count; i++) {
      gains = recipients.prefetch(table[2 * followers.slot(i) + 1]);
    }
  }

  private void tellFirsts(Recipients recipients, boolean shielded) {
    @Nullable Object[] table = callers;
    @Nullable Object[] each = answers.each();
    Object rest = answers.rest();
    int[] slots = entries;
    for (int index = 0, end = size; index < end; index++) {
      int slot = slots[index];
      if (table[2 * slot + 1] != null) {
        tellResult(recipients, table, slot, each[index], rest, shielded);
      } else {
        countSucceeded(-1);
      }
    }
    countSucceeded(size);
  }

  private void tellFollowers(Recipients recipients, boolean shielded) {
    @Nullable Object[] table = callers;
    @Nullable Object[] each = answers.each();
    Object rest = answers.rest();
    long[] pairs = followers.pairs;
    int firstEntry = followers.firstEntry;
    for (int i = 0, end = followers.count; i < end; i++) {
      Object own = each[Followers.entryOf(pairs[i]) - firstEntry];
      tellResult(recipients, table, Followers.slotOf(pairs[i]), own, rest, shielded);
    }
    countSucceeded(followers.count);
  }

  private void tellResult(
      Recipients recipients,
      @Nullable Object[] table,
      int slot,
      @Nullable Object own,
      @Nullable Object rest,
      boolean shielded) {
    Object recipient = requireNonNull(table[2 * slot + 1]);
    Object item = requireNonNull(table[2 * slot]);
    if (!recipients.tell(recipient, item, result(own != null ? own : rest), null)) {
      countSucceeded(-1);
      countCancelled();
    }
    if (shielded) {
      Thread.interrupted();
    }
  }

  private void tellAnything(Recipients recipients, int slot, int index, boolean shielded) {
    Object recipient = callers[2 * slot + 1];
    if (recipient != null) {
      tell(
          recipients,
          recipient,
          requireNonNull(callers[2 * slot]),
          requireNonNull(answers.get(index)));
      if (shielded) {
        Thread.interrupted();
      }
    }
  }

  /** Drops the answers, and readies a delivered job for another batch. */
  public final void reset() {
    answers.clear(size);
    call.reset();
    thrown = null;
    size = 0;
    followers.count = 0;
  }
}
