package io.sluice.batcher;

import static io.sluice.job.Job.NONE;
import static java.util.Objects.requireNonNullElse;

import io.sluice.ingress.RingReader;
import io.sluice.job.Failure;
import io.sluice.job.Notice;
import io.sluice.job.Parcel;
import io.sluice.metrics.Trigger;
import io.sluice.setup.Context;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Fails every caller that is left, after a forced close or an internal error. An error may have
 * struck anywhere, so this calls no user code, reads no clock and trusts neither the queues nor the
 * index: a caller is whoever has a recipient in the table or on the ring.
 */
final class Abort {
  private final Backlog backlog;
  private final CallerTable table;
  private final Flights flights;
  private final RingReader ring;
  private final Context context;
  private final Failure seen;
  private final Failure unseen;
  private boolean tableIsDone;
  private boolean abandonedWork;

  Abort(
      Backlog backlog,
      Flights flights,
      RingReader ring,
      Context context,
      @Nullable Throwable cause) {
    this.backlog = backlog;
    this.table = backlog.table;
    this.flights = flights;
    this.ring = ring;
    this.context = context;
    String message =
        "engine '%s' %s"
            .formatted(
                context.name(),
                cause == null ? "ran out of time to close" : "failed of an internal error");
    this.seen = new Failure(context.errors().abandoned(message, true, cause));
    this.unseen = new Failure(context.errors().abandoned(message, false, cause));
  }

  boolean abandonedWork() {
    return abandonedWork;
  }

  /** Fails all that can be reached now; a caller who has claimed a slot may publish it later. */
  void step() {
    if (!tableIsDone) {
      failTable();
      tableIsDone = true;
    }
    ring.scan();
    while (ring.available() > 0) {
      abandonedWork = true;
      backlog.answerNextOnRing(ring, unseen);
    }
    backlog.outbox.send();
  }

  void receive(Notice report) {
    if (report.subject instanceof Parcel parcel) {
      backlog.outbox.delivered(parcel);
      parcel.report(context.metrics());
    } else if (report.subject instanceof Flight flight && report.kind == Notice.Kind.DELIVERED) {
      flights.remove(flight);
      flight.report(context.metrics());
    }
  }

  private void failTable() {
    BitSet spoken = new BitSet();
    for (Flight flight : List.copyOf(flights.all())) {
      boolean abandoned = flight.call.abandon();
      if (!flight.ended) {
        flights.end(flight);
      }
      if (abandoned || (flight.supervised && !flight.forwarded)) {
        abandonedWork |= abandoned;
        failFlight(flight, abandoned);
        flights.remove(flight);
      } else {
        // The completer has these, or is about to.
        flight.forEachSlot(spoken::set);
      }
    }
    for (int slot = 1; slot < table.state.length; slot++) {
      if (!spoken.get(slot) && table.state[slot] != CallerTable.NO_ENTRY) {
        answerEntry(slot, table.isFresh(slot) ? unseen : seen);
      }
    }
    for (int slot = spoken.nextClearBit(1); slot <= table.capacity; ) {
      answer(slot, unseen);
      slot = spoken.nextClearBit(slot + 1);
    }
    table.waitingCallers = 0;
  }

  /** Answers that the handler gave in time stand. */
  private void failFlight(Flight flight, boolean abandoned) {
    boolean begun = !abandoned || flight.call.wasBegun() || flight.trigger == Trigger.RETRY;
    if (flight.supervised) {
      table.listFollowers(flight);
    }
    Object[] answers = new Object[flight.size];
    Failure otherwise = begun ? seen : unseen;
    for (int index = 0; index < flight.size; index++) {
      // The worker of a finished job writes the failure of its other entries a moment later.
      answers[index] = requireNonNullElse(flight.answers.get(index), otherwise);
      answer(flight.entries[index], answers[index]);
    }
    for (int i = 0; i < flight.followers.count; i++) {
      answer(flight.followers.slot(i), answers[flight.followers.entryIndex(i)]);
    }
  }

  private void answerEntry(int entry, Object answer) {
    for (int slot = entry; slot != NONE; slot = table.nextCaller[slot]) {
      answer(slot, answer);
    }
  }

  private void answer(int slot, Object answer) {
    if (table.recipient(slot) != null) {
      abandonedWork |= answer == seen || answer == unseen;
      backlog.answer(slot, answer);
      table.forgetRecipient(slot);
    }
  }
}
