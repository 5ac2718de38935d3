package io.sluice.batcher;

import io.sluice.gate.Gate;
import io.sluice.metrics.Trigger;
import io.sluice.setup.Context;
import io.sluice.setup.Tuning;
import io.sluice.wait.Clock;
import io.sluice.worker.WorkerPool;

/**
 * Cuts a batch when one is due and a worker and its tokens are free, and not before: until then its
 * entries can still merge, be cancelled and be joined by others.
 */
final class Cutter {
  private final Backlog backlog;
  private final Lanes lanes;
  private final CallerTable table;
  private final Triggers triggers;
  private final Flights flights;
  private final Gate gate;
  private final WorkerPool pool;
  private final Context context;
  private int workers;
  private long handlerTimeoutNanos;
  private boolean repeats;
  private boolean supervises;

  Cutter(
      Backlog backlog,
      Lanes lanes,
      Triggers triggers,
      Flights flights,
      WorkerPool pool,
      Context context) {
    this.backlog = backlog;
    this.lanes = lanes;
    this.table = backlog.table;
    this.triggers = triggers;
    this.flights = flights;
    this.gate = new Gate(context);
    this.pool = pool;
    this.context = context;
  }

  void retune(Tuning tuning, long now) {
    gate.retune(tuning.rate(), now);
    triggers.retune(tuning.batching(), gate);
    workers = tuning.workers();
    handlerTimeoutNanos = tuning.handlerTimeoutNanos();
    repeats = tuning.retry().repeats();
    supervises =
        repeats
            || tuning.itemTimeoutNanos() != Tuning.OFF
            || tuning.sameKey() == Tuning.SameKey.JOIN;
  }

  /** Starts every batch that can start, and returns when time alone would let another. */
  long cut(long now) {
    while (flights.running() < workers && pool.hasIdle() && !flights.completerIsBehind()) {
      long retryAt = backlog.retries.nextDue();
      Trigger trigger = now >= retryAt ? Trigger.RETRY : triggers.due(now);
      if (trigger == null) {
        return Math.max(Math.min(retryAt, triggers.nextDue()), gate.opensAt());
      }
      if (now < gate.opensAt() || !cut(trigger)) {
        return gate.opensAt();
      }
    }
    return Clock.NEVER;
  }

  private boolean cut(Trigger trigger) {
    if (trigger == Trigger.RETRY) {
      return cutRetry();
    }
    return lanes.inExpress() ? cutPage(trigger) : cutFresh(trigger);
  }

  private boolean cutPage(Trigger trigger) {
    if (!gate.pay(lanes.express.first().size, 0)) {
      return false;
    }
    Flight flight = lanes.express.removeFirst();
    flight.attempt = 1;
    flight.budget = null;
    flight.holdsKeys = false;
    flight.linked = false;
    flight.counted = false;
    if (context.code().async()) {
      table.showTo(flight);
      flight.countCallers();
    }
    flight.callersAtStart = flight.size + flight.followers.count - flight.goneFirsts;
    table.waitingCallers -= flight.callersAtStart;
    start(flight, trigger);
    return true;
  }

  private boolean cutFresh(Trigger trigger) {
    if (gate.hasFlatCost() && !gate.pay(1, 0)) {
      return false;
    }
    int most = Math.min(backlog.queue.size(), triggers.sizeLimit());
    Flight flight = flights.obtain();
    flight.ensureEntries(most);
    flight.size = backlog.queue.drain(flight.entries, most, triggers.weightLimit());
    if (!gate.hasFlatCost() && !pay(flight)) {
      for (int index = 0; index < flight.size; index++) {
        backlog.queue.insert(flight.entries[index]);
      }
      flights.recycle(flight);
      return false;
    }
    flight.attempt = 1;
    flight.budget = null;
    flight.holdsKeys = backlog.order.holdsRunning();
    markRunning(flight);
    if (flight.holdsKeys) {
      for (int index = 0; index < flight.size; index++) {
        backlog.order.hold(flight.entries[index]);
      }
    } else {
      backlog.order.leaveAll(flight);
    }
    start(flight, trigger);
    return true;
  }

  private boolean cutRetry() {
    RetryQueue.Group group = backlog.retries.first();
    int most = Math.min(group.size(), triggers.sizeLimit());
    Flight flight = flights.obtain();
    flight.ensureEntries(most);
    flight.size = backlog.retries.peek(flight.entries, most, triggers.weightLimit());
    if (!pay(flight)) {
      flights.recycle(flight);
      return false;
    }
    for (int index = 0; index < flight.size; index++) {
      backlog.retries.remove(flight.entries[index]);
    }
    flight.attempt = group.attempt;
    flight.budget = group.budget;
    flight.holdsKeys = true;
    markRunning(flight);
    start(flight, Trigger.RETRY);
    return true;
  }

  private boolean pay(Flight flight) {
    long weight = 0;
    for (int index = 0; table.hasWeights && index < flight.size; index++) {
      weight += table.weights[flight.entries[index]];
    }
    return gate.pay(flight.size, weight);
  }

  private void markRunning(Flight flight) {
    int callers = 0;
    for (int index = 0; index < flight.size; index++) {
      int entry = flight.entries[index];
      table.state[entry] = CallerTable.RUNNING;
      flight.callerCounts[index] = table.callerCount[entry];
      callers += table.callerCount[entry];
    }
    flight.callersAtStart = callers;
    table.waitingCallers -= callers;
    flight.linked = true;
    flight.counted = true;
    if (!supervises) {
      table.listFollowers(flight);
    }
  }

  private void start(Flight flight, Trigger trigger) {
    flight.trigger = trigger;
    flight.oldestAcceptedAt = table.arrivals.time(flight.entries[0]);
    flight.supervised = supervises;
    flight.mayRetry = repeats;
    if (flight.worker != pool.next()) {
      flight.worker = pool.next();
    }
    table.showTo(flight);
    flights.start(
        flight,
        handlerTimeoutNanos == Tuning.OFF
            ? Clock.NEVER
            : Clock.after(context.clock().now(), handlerTimeoutNanos));
    flight.timeoutNanos = handlerTimeoutNanos;
    context.metrics().batchStarted(trigger, flight.size);
    pool.start(flight);
  }
}
