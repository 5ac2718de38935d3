package io.sluice.dispatch;

import static io.sluice.slots.SlotMap.NONE;

import io.sluice.backlog.Backlog;
import io.sluice.setup.Context;
import io.sluice.setup.Failure;
import io.sluice.wait.Clock;
import java.util.Comparator;
import java.util.PriorityQueue;

/**
 * The keys of handlers that have timed out and not come back. Nothing may run them, and callers who
 * queued up behind them for ever would fill the table and stop every other key. So they wait for
 * one more {@code timeout.handler}, and from then on time out at once.
 */
final class StuckKeys {
  /** One handler call's entries. */
  static final class Hold {
    private final DispatchedBatch batch;
    private final int[] entries;
    private final Object[] answers;
    private final long deadline;

    private Hold(DispatchedBatch batch, int[] entries, Object[] answers, long deadline) {
      this.batch = batch;
      this.entries = entries;
      this.answers = answers;
      this.deadline = deadline;
    }
  }

  private final Backlog backlog;

  private final RetryQueue retries;
  private final Context context;
  private final PriorityQueue<Hold> patient =
      new PriorityQueue<>(Comparator.comparingLong(hold -> hold.deadline));

  StuckKeys(Backlog backlog, RetryQueue retries, Context context) {
    this.retries = retries;
    this.backlog = backlog;
    this.context = context;
  }

  /** Holds entries; those that wait for a retry get these answers if it cannot start in time. */
  Hold hold(DispatchedBatch batch, int[] entries, Object[] answers, long now) {
    Hold hold = new Hold(batch, entries, answers, Clock.after(now, batch.timeoutNanos));
    patient.add(hold);
    return hold;
  }

  /** The handler is back. */
  void release(Hold hold) {
    if (!patient.remove(hold)) {
      for (int entry : hold.entries) {
        backlog.refuseBehind(entry, null);
      }
    }
  }

  void wipe() {
    patient.clear();
  }

  long nextDeadline() {
    return patient.isEmpty() ? Clock.NEVER : patient.element().deadline;
  }

  void expire(long now) {
    while (now >= nextDeadline()) {
      Hold hold = patient.remove();
      String message =
          "a handler of engine '%s' is stuck on this key, long past its timeout.handler"
              .formatted(context.name());
      Failure unseen = new Failure(context.errors().timedOut(message, false), true);
      // Those behind a part of a batch that was too large have been in that batch.
      Failure seen = new Failure(context.errors().timedOut(message, true), true);
      for (int index = 0; index < hold.entries.length; index++) {
        int entry = hold.entries[index];
        backlog.answer(entry, NONE, hold.answers[index]);
        backlog.refuseBehind(entry, unseen);
        for (int next = backlog.nextWithKey(entry);
            next != NONE && !backlog.isRunning(next);
            next = backlog.nextWithKey(entry)) {
          backlog.answer(next, NONE, backlog.isUnseen(next) ? unseen : seen);
          retries.discardUnlessRunning(next);
        }
      }
      retries.partEnded(hold.batch);
    }
  }
}
