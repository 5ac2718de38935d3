package io.sluice.simulation;

import io.sluice.SimulationBridge;
import io.sluice.batcher.EventProcessor;
import io.sluice.completion.Completer;
import io.sluice.runtime.Engine;
import io.sluice.simulation.World.Pause;
import io.sluice.wait.Clock;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/**
 * Which thread may do what under {@code threading=dedicated}, and that handing over a role leaves
 * no work without an owner. These rules hold in every run, exact or not.
 */
final class ThreadRules {
  /** The stuck handlers whose threads are replaced, unless there are more workers than this. */
  private static final int SPARE_THREADS = 4;

  private final History history;
  private final Scheduler scheduler;
  private final List<Actor> actors;
  private final Engine engine;
  private final EventProcessor processor;

  private final Completer completer;

  /** The thread that last entered each kind of user code. */
  private final Map<Pause, Actor> lastIn = new EnumMap<>(Pause.class);

  ThreadRules(History history, Scheduler scheduler, Engine engine) {
    this.history = history;
    this.engine = engine;
    this.scheduler = scheduler;
    this.actors = scheduler.actors();
    this.processor = SimulationBridge.processor(engine);

    this.completer = SimulationBridge.completer(engine);
  }

  /** One of the engine's threads enters user code. */
  void entered(Actor actor, Pause where) {
    lastIn.put(where, actor);
    if (where == Pause.HANDLER) {
      history.check(actor.isWorker(), "the handler runs on %s", actor);
      checkHandlerThreads();
      history.sightIf(actor.isStandIn(), Sight.STAND_IN_RAN_A_BATCH);
      history.sightIf(
          processor.waitsForWorker() && SimulationBridge.pool(engine).hasFree(),
          Sight.FREE_WORKER_LEFT_ASLEEP);
    } else {
      history.check(!actor.isStandIn(), "the stand-in has taken a role");
      history.check(!actor.hasJob(), "%s enters a %s while its batch waits", actor, where);
    }
    if (where == Pause.CALLBACK) {
      history.sightIf(
          actor == lastIn.get(Pause.KEY_FUNCTION) && actor == lastIn.get(Pause.HANDLER),
          Sight.WORKER_DID_IT_ALL);
      history.sightIf(actor.isBatcher(), Sight.BATCHER_DELIVERED_FOR_COMPLETER);
      if (actor.isWorker()) {
        checkStandbyWatches(actor);
      }
    }
    history.sightIf(isHeldUp(Pause.KEY_FUNCTION), Sight.WENT_ON_BESIDE_KEY_FUNCTION);
  }

  /**
   * Only the standby can find out that a worker, for which callers wait, is stuck in a callback.
   */
  private void checkStandbyWatches(Actor worker) {
    if (!history.aborted && !batcherIsHeldUp() && !isHeldUp(Pause.DESCHEDULED)) {
      history.check(
          !processor.waitsForWorker() || SimulationBridge.standby(engine).isTicking(),
          "callers wait for %s, which is in a callback, and the standby sleeps",
          worker);
    }
  }

  /** Whether a worker was the last of the engine's threads to enter some kind of user code. */
  boolean lastRanOnWorker(Pause where) {
    return lastIn.containsKey(where) && lastIn.get(where).isWorker();
  }

  /** Users keep a connection for each thread, so every thread that starts needs a reason. */
  private void checkHandlerThreads() {
    int started = 0;
    int alive = 0;
    int standIns = 0;
    for (Actor actor : actors) {
      started += actor.isWorker() ? 1 : 0;
      alive += actor.isWorker() && !actor.worker.isRetired() ? 1 : 0;
      standIns += actor.isStandIn() ? 1 : 0;
    }
    history.check(
        standIns == 0 || scheduler.aWorkerHasBeenHeldUp(), "a stand-in started without need");
    long most = history.scenario.async() ? 1 : history.most(0, Limits::workers);
    history.check(
        alive <= most + Math.max(most, SPARE_THREADS) + 1, "%d threads run handlers", alive);
    boolean timesOut = history.least(0, Limits::handlerTimeout) != Limits.OFF;
    // Without the cuts, a batch can time out that no handler has seen.
    if (history.scenario.exact() || !timesOut) {
      long allowed = workersAskedFor() + Math.min(standIns, 1) + history.callsPastTheirTime();
      history.check(started <= allowed, "%d threads have started for handlers", started);
    }
  }

  /** Each rise of {@code workers} may start threads, since each fall has ended some. */
  private int workersAskedFor() {
    int total = 0;
    int before = 0;
    for (Limits limits : history.eras) {
      total += Math.max(0, limits.workers() - before);
      before = limits.workers();
    }
    return history.scenario.async() ? 1 : total;
  }

  /** Call when the batcher's thread wakes by itself at a tick, before it steps. */
  void ticked() {
    history.sightIf(processor.hasWork() || completer.hasWork(), Sight.TICK_PICKED_UP_WORK);
  }

  /**
   * Judges an engine in which no thread wants a step, and user code has held up none for less than
   * the longest delay. Work may wait only for a role whose holder is in user code.
   */
  void atRest(boolean callerIsStalled) {
    if (history.aborted || isHeldUp(Pause.DESCHEDULED)) {
      return;
    }
    boolean standbyIsHeldUp = false;
    for (Actor actor : actors) {
      history.check(!actor.hasJob(), "%s has a batch, and does not begin it", actor);
      standbyIsHeldUp |= actor.isBatcher() && actor.stepping;
      if (actor.isWorker() && actor.pause == Pause.CALLBACK) {
        checkStandbyWatches(actor);
      }
    }
    history.sightIf(isHeldUp(Pause.RETRY_ON), Sight.WENT_ON_BESIDE_RETRY_ON);
    // Without a thread for the completer, the batcher's thread has two jobs.
    if (standbyIsHeldUp && history.threadWasRefused) {
      return;
    }
    if (completer.hasWork()) {
      history.check(isHeldUp(Pause.CALLBACK), "a delivery has no owner");
      history.sights.add(Sight.OUTCOME_WAITED_FOR_CALLBACK);
    }
    if (!batcherIsHeldUp() && !processor.isDone()) {
      // The report of a batch that is being delivered can wait for its worker, if nobody else does.
      history.check(
          callerIsStalled
              || !processor.hasWork()
              || (actors.stream()
                      .anyMatch(actor -> actor.isWorker() && actor.pause == Pause.CALLBACK)
                  && SimulationBridge.hasOnlyReports(engine)),
          "the batcher's work has no owner");
      // The engine's clock starts at 1. A step that was held up can take a deadline for distant
      // that has come meanwhile, and leave it to the next tick.
      history.check(
          processor.deadline() > history.now + 1 || scheduler.aReadingMayBeStale(),
          "a deadline has no owner");
    }
  }

  /** Promise 13, for an engine that has had nothing to do for some ticks. */
  void idle() {
    if (history.limits().waits().allBlock()) {
      for (Actor actor : actors) {
        // A thread may still wake once, for a deadline that has been met since it parked.
        history.check(
            actor.stage.finished()
                || (!actor.looking
                    && actor.napEnd == Clock.NEVER
                    && actor.stage.deadline() == Clock.NEVER),
            "%s does not park for good in an idle engine",
            actor);
      }
      history.sightIf(history.sights.contains(Sight.WORKER_DID_IT_ALL), Sight.STANDBY_FELL_ASLEEP);
    }
  }

  private boolean batcherIsHeldUp() {
    return actors.stream().anyMatch(actor -> actor.pause != null && actor.pause.holdsUpBatcher());
  }

  private boolean isHeldUp(Pause where) {
    for (Actor actor : actors) {
      if (actor.pause == where) {
        return true;
      }
    }
    return false;
  }
}
