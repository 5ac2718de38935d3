package io.sluice.job;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.sluice.backlog.BatchSlots;
import io.sluice.backlog.CallerTable;
import io.sluice.setup.Failure;
import io.sluice.setup.Recipients;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A batch on its way from the batcher through a worker and the completer, and back. It names its
 * entries by their slots in the batcher's table, so no item is copied.
 *
 * <p>Each hand-over publishes it. Workers and the completer only read the table, and the batcher
 * leaves a job's slots alone until it is back, with two exceptions: it may change the callers of a
 * job that {@link #returnsToBatcher}, and it reuses the slots of an abandoned one, whose {@link
 * #call} it has closed first.
 */
public class Job extends Delivery {

  public final Message finished = new Message(Message.Kind.FINISHED, this);
  public final Call call = new Call();
  public final Answers answers = new Answers();
  public final CallerTable table;

  // Written by the batcher.
  public final BatchSlots slots = new BatchSlots();

  /** Whether it was started with retries or isolation on. */
  public boolean mayRetry;

  public @Nullable Object partition;

  /** Null unless the engine has context hooks. */
  public @Nullable Observation observation;

  /** Which try each entry is on; null if that is the first for all. */
  public int @Nullable [] attempts;

  /** Set by the batcher for entries that had one before, and otherwise when the handler asks. */
  public volatile @Nullable UUID id;

  // Whether an answer is a failure, and whether one is pushback. They are written before the call
  // finishes, which publishes them.
  public boolean failed;
  public boolean pushedBack;

  /** Just before the handler's call. The worker reads the clock unless this is set already. */
  public long startedAt;

  // Written by the worker.
  private int[] callerCounts = {};
  private boolean counted;

  /** The worker's thread, while it attaches the engine to an asynchronous handler's stage. */
  public @Nullable Thread attaching;

  // Written by whoever finishes the call.
  public long endedAt;

  /** What the handler threw, or its stage failed with. */
  public @Nullable Failure thrown;

  /** What the entries got that a handler, which did not throw, left without an answer. */
  public @Nullable Failure unanswered;

  protected Job(CallerTable table) {
    this.table = table;
  }

  /**
   * Whether it goes from its handler to the batcher, and not straight to the completer. That is
   * settled once its call has finished or been recalled.
   */
  public final boolean returnsToBatcher() {
    return call.isRecalled() || pushedBack || (failed && mayRetry);
  }

  public final int attempt(int index) {
    return attempts == null ? 1 : attempts[index];
  }

  /** An asynchronous handler's threads may ask at the same time. */
  public final UUID obtainId() {
    UUID known = id;
    if (known != null) {
      return known;
    }
    UUID made = UUID.randomUUID();
    synchronized (this) {
      known = requireNonNullElse(id, made);
      id = known;
      return known;
    }
  }

  /** How many callers each entry had when the batch was cut. */
  public final int[] callerCounts() {
    if (!counted) {
      if (callerCounts.length < slots.size()) {
        callerCounts = new int[slots.capacity()];
      }
      slots.countCallers(callerCounts);
      counted = true;
    }
    return callerCounts;
  }

  @Override
  public final int callers() {
    return slots.size() + slots.followerCount();
  }

  /** About how many ints of memory it takes. */
  public final int footprint() {
    return 64 + 2 * slots.capacity() + slots.footprint();
  }

  /** Tells each entry's first caller, and then the others; an entry's in the order they came. */
  @Override
  public final void deliver(Recipients recipients, boolean shielded) {
    if (answers.mayHaveFailed()) {
      for (int index = 0; index < slots.size(); index++) {
        tellAnything(recipients, slots.entry(index), index, shielded);
      }
      for (int i = 0; i < slots.followerCount(); i++) {
        tellAnything(recipients, slots.followerSlot(i), slots.followerIndex(i), shielded);
      }
      return;
    }

    // Looking at an answer's type costs a cache miss, which a batch of successes is spared.
    if (slots.size() == 1) {
      // A compiled loop takes longer to get going than to tell one caller.
      Object own = answers.each()[0];
      tellResult(recipients, table.callers(), slots.entry(0), own, answers.rest(), shielded);
      countSucceeded(1);
    } else {
      tellFirsts(recipients, shielded);
    }
    if (slots.followerCount() > 0) {
      tellFollowers(recipients, shielded);
    }
  }

  private void tellFirsts(Recipients recipients, boolean shielded) {
    CallerTable from = table;
    @Nullable Object[] each = answers.each();
    Object rest = answers.rest();
    int[] entries = slots.entries();
    for (int index = 0, end = slots.size(); index < end; index++) {
      tellResult(recipients, from.callers(), entries[index], each[index], rest, shielded);
    }
    countSucceeded(slots.size());
  }

  private void tellFollowers(Recipients recipients, boolean shielded) {
    CallerTable from = table;
    @Nullable Object[] each = answers.each();
    Object rest = answers.rest();
    long[] followers = slots.followers();
    for (int i = 0, end = slots.followerCount(); i < end; i++) {
      long follower = followers[i];
      Object own = each[BatchSlots.indexOf(follower)];
      tellResult(recipients, from.callers(), BatchSlots.slotOf(follower), own, rest, shielded);
    }
    countSucceeded(slots.followerCount());
  }

  /** Its callers count everyone as succeeded, so this counts only the exceptions. */
  private void tellResult(
      Recipients recipients,
      @Nullable Object[] callers,
      int slot,
      @Nullable Object own,
      @Nullable Object rest,
      boolean shielded) {
    Object recipient = callers[2 * slot + 1];
    Object item = requireNonNull(callers[2 * slot]);
    if (recipient == null) {
      countSucceeded(-1);
    } else if (!recipients.tell(recipient, item, result(own != null ? own : rest), null)) {
      countSucceeded(-1);
      countCancelled();
    }
    if (shielded) {
      Thread.interrupted();
    }
  }

  private void tellAnything(Recipients recipients, int slot, int index, boolean shielded) {
    Object recipient = table.recipient(slot);
    if (recipient != null) {
      tell(
          recipients,
          recipient,
          requireNonNull(table.item(slot)),
          requireNonNull(answers.get(index)));
      if (shielded) {
        Thread.interrupted();
      }
    }
  }

  /** Drops the answers, and readies a delivered job for another batch. */
  public void reset() {
    partition = null;
    observation = null;
    attempts = null;
    failed = false;
    pushedBack = false;
    if (id != null) {
      id = null;
    }
    answers.clear(slots.size());
    call.reset();
    thrown = null;
    unanswered = null;
    counted = false;
    startedAt = 0;
  }
}
