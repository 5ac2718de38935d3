package io.sluice.batcher;

import static java.util.Objects.requireNonNull;

import io.sluice.completion.CompletionRing;
import io.sluice.job.Failure;
import io.sluice.job.Notice;
import io.sluice.job.Parcel;
import io.sluice.metrics.Trigger;
import io.sluice.setup.Context;
import io.sluice.worker.Worker;
import io.sluice.worker.WorkerPool;
import java.time.Duration;
import java.util.Arrays;

/** Deals with the jobs that come back, and with those that do not come back in time. */
final class Landing {
  private final Backlog backlog;
  private final CallerTable table;
  private final Flights flights;
  private final Withdrawals withdrawals;
  private final StuckKeys stuckKeys;
  private final RetryPolicy retryPolicy;
  private final WorkerPool pool;
  private final CompletionRing completions;
  private final Context context;

  Landing(
      Backlog backlog,
      Flights flights,
      Withdrawals withdrawals,
      RetryPolicy retryPolicy,
      WorkerPool pool,
      CompletionRing completions,
      Context context) {
    this.backlog = backlog;
    this.table = backlog.table;
    this.flights = flights;
    this.withdrawals = withdrawals;
    this.stuckKeys = new StuckKeys(backlog, withdrawals, context);
    this.retryPolicy = retryPolicy;
    this.pool = pool;
    this.completions = completions;
    this.context = context;
  }

  void receive(Notice report) {
    if (report.subject instanceof Flight flight) {
      if (report.kind == Notice.Kind.FINISHED) {
        finished(flight);
      } else {
        delivered(flight);
      }
    } else if (report.subject instanceof Parcel parcel) {
      backlog.outbox.delivered(parcel);
      parcel.report(context.metrics());
      parcel.forEachSequence(backlog.flushes::settle);
    } else {
      pool.release((Worker) report.subject);
    }
  }

  private void finished(Flight flight) {
    flights.end(flight);
    record(flight, flight.startedAt, flight.endedAt);
    if (!context.code().async()) {
      pool.release(requireNonNull(flight.worker));
    }
    if (flight.supervised) {
      retryPolicy.sortOut(flight, flight.endedAt);
    }
    if (flight.holdsKeys) {
      backlog.order.leaveAll(flight);
    }
    if (flight.supervised) {
      for (int index = 0; backlog.ages.isOn() && index < flight.size; index++) {
        backlog.ages.removeCallersOf(flight.entries[index]);
      }
      table.showTo(flight);
      table.listFollowers(flight);
      completions.publish(flight);
      flight.forwarded = true;
    }
  }

  private void delivered(Flight flight) {
    flights.remove(flight);
    int callers = flight.report(context.metrics());
    try {
      if (backlog.flushes.isPending()) {
        flight.forEachSlot(this::settle);
      } else {
        backlog.flushes.settleAny(callers);
      }
    } finally {
      // An abort would tell whoever is left in the table.
      table.free(flight);
    }
    flights.recycle(flight);
  }

  private void settle(int slot) {
    if (table.recipient(slot) != null) {
      backlog.flushes.settle(table.arrivals.sequence(slot));
    }
  }

  /** Gives up on the handlers that are past {@code timeout.handler}. */
  void expire(long now) {
    for (Flight flight = flights.overdue(now); flight != null; flight = flights.overdue(now)) {
      if (flight.call.abandon()) {
        timedOut(flight, now);
      } else {
        flights.cancelDeadline(flight);
      }
    }
    stuckKeys.expire(now);
  }

  long nextDeadline() {
    return Math.min(flights.nextDeadline(), stuckKeys.nextDeadline());
  }

  private void timedOut(Flight flight, long now) {
    flights.end(flight);
    flights.remove(flight);
    long cutAt = now - flight.timeoutNanos;
    record(flight, cutAt, now);
    String message =
        "the handler of engine '%s' did not finish within its timeout.handler of %s"
            .formatted(context.name(), Duration.ofNanos(flight.timeoutNanos));
    boolean seen = flight.call.wasBegun() || flight.trigger == Trigger.RETRY;
    Failure timeout = new Failure(context.errors().timedOut(message, seen), true);
    Object[] answers = new Object[flight.size];
    for (int index = 0; index < flight.size; index++) {
      Object given = flight.answers.get(index);
      Object answer = given != null ? given : timeout;
      answers[index] = answer;
      if (!retryPolicy.wantsRetry(flight, answer)) {
        withdrawals.answerAll(flight.entries[index], answer);
      }
    }
    int[] entries = Arrays.copyOf(flight.entries, flight.size);
    Runnable moveOn = () -> retryPolicy.retryLater(flight, entries, context.clock().now());
    Worker worker = requireNonNull(flight.worker);
    if (backlog.order.isExclusive() && !context.code().async()) {
      // The handler may still be at work on these keys, so nothing may run them until it is back.
      backlog.order.holdAgain(flight);
      StuckKeys.Hold hold = stuckKeys.hold(entries, answers, flight.timeoutNanos, now);
      pool.writeOff(
          worker,
          flight,
          () -> {
            stuckKeys.release(hold);
            moveOn.run();
          });
    } else {
      moveOn.run();
      pool.writeOff(worker, flight, () -> {});
    }
  }

  private void record(Flight flight, long startedAt, long endedAt) {
    context
        .metrics()
        .batchEnded(
            flight.trigger,
            flight.size,
            flight.callersAtStart,
            startedAt - flight.oldestAcceptedAt,
            endedAt - startedAt);
  }
}
