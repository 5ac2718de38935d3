package io.sluice.dispatch;

import static io.sluice.slots.SlotMap.NONE;

import io.sluice.backlog.Backlog;
import io.sluice.backlog.BatchSlots;
import io.sluice.completion.Outbox;
import io.sluice.completion.OutcomeList;
import io.sluice.ingress.RingReader;
import io.sluice.job.Message;
import io.sluice.setup.Context;
import io.sluice.setup.Failure;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * Fails every caller that is left, after a forced close or an internal error. An error may have
 * struck anywhere, so this calls no user code, reads no clock and trusts neither the queues nor the
 * index: a caller is whoever has a recipient in the table or on the ring.
 */
public final class Abort {
  private final Backlog backlog;
  private final InFlightBatches inFlight;
  private final Outbox outbox;
  private final RingReader ring;
  private final Context context;
  private final Failure seen;
  private final Failure unseen;
  private boolean tableIsDone;
  private boolean abandonedWork;

  public Abort(
      Backlog backlog,
      InFlightBatches inFlight,
      Outbox outbox,
      RingReader ring,
      Context context,
      @Nullable Throwable cause) {
    this.backlog = backlog;
    this.inFlight = inFlight;
    this.outbox = outbox;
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

  public boolean abandonedWork() {
    return abandonedWork;
  }

  /** Fails all that can be reached now; a caller who has claimed a slot may publish it later. */
  public void step() {
    if (!tableIsDone) {
      failTable();
      tableIsDone = true;
    }
    ring.scan();
    while (ring.available() > 0) {
      abandonedWork = true;
      outbox.add(ring.nextRecipient(), ring.nextItem(), ring.taken() + 1, 0, unseen);
      ring.skip();
    }
    ring.release();
    outbox.send();
  }

  public void receive(Message report) {
    if (report.subject instanceof OutcomeList list) {
      outbox.delivered(list);
      list.report(context.metrics());
    } else if (report.subject instanceof DispatchedBatch batch
        && report.kind == Message.Kind.DELIVERED) {
      inFlight.remove(batch);
      batch.report(context.metrics());
    }
  }

  private void failTable() {
    BitSet withCompleter = new BitSet();
    for (DispatchedBatch batch : inFlight.all()) {
      boolean abandoned = batch.call.abandon();
      if (!batch.ended) {
        inFlight.end(batch);
      }
      if (abandoned || (batch.returnsToBatcher() && !batch.forwarded)) {
        abandonedWork |= abandoned;
        outbox.reportAbandoned(batch, seen.error());
        fail(batch, !abandoned || batch.mayHaveBeenSeen() ? seen : unseen);
        inFlight.remove(batch);
      } else {
        BatchSlots slots = batch.slots;
        for (int index = 0; index < slots.size(); index++) {
          withCompleter.set(slots.entry(index));
        }
        for (int i = 0; i < slots.followerCount(); i++) {
          withCompleter.set(slots.followerSlot(i));
        }
      }
    }
    for (int slot = backlog.nextInUse(NONE); slot != NONE; slot = backlog.nextInUse(slot)) {
      if (!withCompleter.get(slot)) {
        answer(slot, backlog.isUnseen(slot) ? unseen : seen);
      }
    }
  }

  /** Answers that the handler gave in time stand. */
  private void fail(DispatchedBatch batch, Failure otherwise) {
    for (int index = 0; index < batch.slots.size(); index++) {
      // The worker of a finished job writes the failure of its other entries a moment later.
      Object given = batch.answers.get(index);
      Object answer = given == null || wouldBeHalved(batch, given) ? otherwise : given;
      for (int slot = batch.slots.entry(index); slot != NONE; slot = backlog.nextCaller(slot)) {
        answer(slot, answer);
      }
    }
  }

  /** Such a refusal says nothing of the entry, and its callers would take it for too large. */
  private boolean wouldBeHalved(DispatchedBatch batch, Object answer) {
    return batch.slots.size() > 1 && context.errors().isTooLarge(answer);
  }

  private void answer(int slot, Object answer) {
    if (backlog.table().recipient(slot) != null) {
      abandonedWork |= answer == seen || answer == unseen;
      backlog.abandon(slot, answer);
    }
  }
}
