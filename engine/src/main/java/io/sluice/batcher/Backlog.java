package io.sluice.batcher;

import static java.util.Objects.requireNonNull;

import io.sluice.completion.CompletionRing;
import io.sluice.ingress.RingReader;
import io.sluice.job.Failure;
import io.sluice.setup.Tuning;
import io.sluice.setup.UserCode;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** All that the batcher holds: the table of callers, and the structures that are kept over it. */
final class Backlog {
  private static final long GENERAL_BYTES_PER_SLOT = 48;

  final CallerTable table;
  final KeyIndex index;
  final ReadyQueue queue;
  final KeyOrder order;
  final AgeList ages;
  final RetryQueue retries;
  final Flushes flushes = new Flushes();
  final Outbox outbox;

  /** The answer for a caller whose key a stuck handler has, by that key's entry. */
  final Map<Integer, Failure> stuck = new HashMap<>();

  private final UserCode code;

  Backlog(UserCode code, Tuning tuning, CompletionRing completions) {
    this.code = code;
    table = new CallerTable(code);
    index = new KeyIndex(table);
    queue = new ReadyQueue(table);
    order = new KeyOrder(table, index, queue, code, tuning);
    ages = new AgeList(table);
    retries = new RetryQueue(table);
    outbox = new Outbox(completions);
  }

  void retune(Tuning tuning) {
    if (tuning.tableSize() > table.limit) {
      table.grow(tuning.tableSize());
    }
    // A large lane is made now, so that a heap too small for it fails the build and not a cancel.
    boolean large = GENERAL_BYTES_PER_SLOT * table.capacity > Runtime.getRuntime().maxMemory() / 8;
    if (large || table.state.length > 0 || !Lanes.allowExpress(code, tuning)) {
      openGeneralLane();
    }
    ages.resize(tuning.itemTimeoutNanos() != Tuning.OFF);
    order.retune(tuning);
  }

  /** Gives the general lane its memory, which an engine that never needs it is spared. */
  void openGeneralLane() {
    if (table.state.length <= table.capacity) {
      index.grow();
      order.grow();
      table.growGeneralLane();
      queue.grow();
    }
  }

  /** How many more callers may come off the ring. */
  int room() {
    return Math.max(0, table.room() - outbox.callers());
  }

  /** Fails a caller that has come off the ring and is in no entry. */
  void refuse(int slot, Throwable error) {
    answer(slot, new Failure(error));
    dismiss(slot);
  }

  /** Frees the slot of a caller that is in no entry. */
  void dismiss(int slot) {
    table.waitingCallers--;
    table.freeCaller(slot);
  }

  /** Ends an entry that has no callers left. */
  void discard(int entry) {
    if (table.state[entry] == CallerTable.READY) {
      queue.remove(entry);
    } else if (table.state[entry] == CallerTable.RETRYING) {
      retries.remove(entry);
    }
    order.leave(entry);
    table.freeEntry(entry);
  }

  /** Sends a caller its answer. The slot is left as it is. */
  void answer(int slot, Object answer) {
    Object recipient = table.recipient(slot);
    if (recipient != null) {
      outbox.add(recipient, table.item(slot), table.arrivals.sequence(slot), answer);
    }
  }

  /** Sends the next caller on the ring its answer, without room in the table. */
  void answerNextOnRing(RingReader ring, Object answer) {
    @Nullable Object[] caller = new Object[2];
    ring.takeStamp(0);
    ring.take(1, caller, 0);
    ring.release();
    outbox.add(requireNonNull(caller[1]), requireNonNull(caller[0]), ring.taken(), answer);
  }
}
