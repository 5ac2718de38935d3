package io.sluice.simulation;

import io.sluice.SluiceConfig.Threading;
import io.sluice.wait.Clock;
import io.sluice.wait.Launcher;
import io.sluice.wait.Stage;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntSupplier;

/**
 * Takes the place of an engine's threads. A stage steps only when its thread would: it has work or
 * its deadline has come and, if it has parked, someone has woken it. A missed wake-up is a hang.
 *
 * <p>It also keeps the real time, by which the standby ticks. That passes with the system clock,
 * and apart from it when the run says so. Only what user code holds up may depend on a tick.
 */
final class Scheduler implements Launcher {
  /** The longest that user code in one stage may hold up another. */
  static final long LONGEST_DELAY_NANOS = 22_000_000;

  /** The time between two looks of the standby. */
  static final long TICK_NANOS = 20_000_000;

  /** How long a thread parks behind a slot that is claimed and not yet published. */
  private static final long UNPUBLISHED_NAP_NANOS = 50_000;

  /** What the rest of the run does for the threads. */
  interface Host {
    /** Throws if the thread is not to start. */
    void starting(Actor actor);

    /** The batcher's thread wakes by itself. */
    void ticked();

    void stageThrew(Throwable error);
  }

  private final History history;
  private final Model model;
  private final Dice dice;
  private final Host host;
  private final List<Actor> actors = new ArrayList<>();
  private IntSupplier poll;
  private boolean polling;
  private int stepping;
  private long napped;
  private boolean workerWasHeldUp;
  private long staleUntil;

  /** The thread whose code is running; null for one that is not the engine's. */
  private Actor current;

  Scheduler(History history, Model model, Dice dice, Host host) {
    this.history = history;
    this.model = model;
    this.dice = dice;
    this.host = host;
  }

  @Override
  public void launch(String name, Stage stage) {
    Actor actor = new Actor(name, stage);
    host.starting(actor);
    history.note("%s starts", name);
    actors.add(actor);
  }

  List<Actor> actors() {
    return actors;
  }

  Actor current() {
    return current;
  }

  /** Holds up the current thread while others do something. */
  void holdUp(World.Pause where, Runnable others) {
    Actor held = current;
    if (held == null) {
      others.run();
      return;
    }
    history.note("%s is held up: %s", held, where);
    held.pause = where;
    workerWasHeldUp |= held.isWorker() && where == World.Pause.DESCHEDULED;
    current = null;
    try {
      others.run();
    } finally {
      current = held;
      held.pause = null;
    }
    history.note("%s goes on", held);
    if (where.holdsUpBatcher() || where == World.Pause.DESCHEDULED) {
      staleUntil = realNow() + TICK_NANOS;
    }
  }

  /** Whether, within the last tick, a step has ended on an old reading of the clock. */
  boolean aReadingMayBeStale() {
    return realNow() < staleUntil;
  }

  /**
   * Whether a worker's step has ever lasted for a tick, or may have seemed to: one that is
   * descheduled just as it takes a role still shows the time of the turn before.
   */
  boolean aWorkerHasBeenHeldUp() {
    return workerWasHeldUp || actors.stream().anyMatch(this::isWorkerHeldUp);
  }

  private boolean isWorkerHeldUp(Actor actor) {
    return actor.isWorker() && actor.stepping && realNow() - actor.steppedAt >= TICK_NANOS;
  }

  long realNow() {
    return napped + (history.scenario.systemClock() ? history.now : 0);
  }

  /** Drives an engine that has no threads. */
  void pollWith(IntSupplier poll) {
    this.poll = poll;
  }

  /** Whether the one thread of an engine that has no others is in the middle of something. */
  boolean onlyThreadIsBusy() {
    return polling || (history.scenario.threading() == Threading.SHARED && stepping > 0);
  }

  boolean allFinished() {
    return actors.stream().allMatch(actor -> actor.stage.finished());
  }

  /** Steps one of the stages that want it; false if none does. */
  boolean stepAny() {
    if (poll != null) {
      return poll();
    }
    int first = dice.below(actors.size());
    for (int i = 0; i < actors.size(); i++) {
      Actor actor = actors.get((first + i) % actors.size());
      if (wantsStep(actor)) {
        step(actor);
        return true;
      }
    }
    return false;
  }

  /** Whether a thread is in user code, while the world goes on. */
  boolean isInUserCode() {
    return stepping > 0;
  }

  /**
   * Lets real time pass until a thread wakes by itself, but not beyond a limit; false if none
   * passed. Call it when no stage wants a step.
   */
  boolean napUntil(long limit) {
    long now = realNow();
    long next = limit;
    for (Actor actor : actors) {
      if (actor.parked && actor.napEnd > now) {
        next = Math.min(next, actor.napEnd);
      }
      if (actor.parked && history.scenario.longTimeout()) {
        next = Math.min(next, actor.deadline - 1);
      }
    }
    if (next > now) {
      spend(next - now);
    }
    return next > now;
  }

  /** Lets real time pass. The engine's clock goes with it only where lateness is measured. */
  void spend(long nanos) {
    if (history.scenario.longTimeout()) {
      history.now += nanos;
    } else {
      napped += nanos;
    }
    history.note("%d ns of real time pass", nanos);
  }

  /** Lets two ticks pass in which the system runs no thread but the batcher's. */
  void starveAllButBatcher() {
    Actor batcher = actors.get(0);
    for (int tick = 0; tick <= 2; tick++) {
      spend(tick == 0 ? 0 : TICK_NANOS);
      if (wantsStep(batcher)) {
        step(batcher);
      }
    }
  }

  /** Steps a stage whether it wants to or not, which must do no harm. */
  void stepSpuriously() {
    Actor actor = poll == null ? actors.get(dice.below(actors.size())) : null;
    if (actor != null && !actor.stepping && !actor.stage.finished()) {
      step(actor);
    }
  }

  /** Has every worker that holds a batch begin it. */
  void startWorkers() {
    for (int i = 0; i < actors.size(); i++) {
      Actor actor = actors.get(i);
      if (actor.hasJob() && wantsStep(actor)) {
        step(actor);
      }
    }
    model.roundIsOver();
  }

  private boolean poll() {
    if (polling) {
      history.check(poll.getAsInt() == 0, "a poll ran inside another");
      return false;
    }
    history.note("poll");
    polling = true;
    int work = poll.getAsInt();
    polling = false;
    history.takeInterrupt();
    return work > 0;
  }

  /** Goes through {@link io.sluice.wait.Waiter#await}, up to the park itself. */
  private boolean wantsStep(Actor actor) {
    Stage stage = actor.stage;
    if (actor.stepping) {
      return false;
    }
    // The engine's clock starts at 1.
    if (actor.parked && stage.waiter().isParked()) {
      if (!actor.looking && history.now + 1 < actor.deadline && realNow() < actor.napEnd) {
        return false;
      }
      if (actor.isBatcher() && realNow() >= actor.napEnd) {
        host.ticked();
      }
    } else if (actor.parked) {
      history.sights.add(Sight.WOKEN);
    }
    unpark(actor);
    if (stage.finished()) {
      return false;
    }
    actor.deadline = stage.deadline();
    if (stage.hasWork() || history.now + 1 >= actor.deadline) {
      return true;
    }
    long nanos = stage.waiter().announcePark(stage, actor.deadline);
    if (nanos == 0 && stage.hasWork()) {
      return true;
    }
    // A nap behind a claimed slot is so short that the thread is as good as looking all the time.
    // One whose strategy is not to park gets no nap, but time must stop for its next tick too.
    boolean spins = nanos == 0;
    nanos = spins ? stage.beforePark() : nanos;
    boolean behindClaim = nanos == UNPUBLISHED_NAP_NANOS && history.scenario.races();
    actor.looking = spins || behindClaim;
    actor.napEnd = Clock.after(realNow(), behindClaim ? TICK_NANOS : nanos);
    actor.parked = true;
    return false;
  }

  private static void unpark(Actor actor) {
    if (actor.parked) {
      actor.parked = false;
      actor.stage.waiter().endPark();
    }
  }

  private void step(Actor actor) {
    history.note("%s steps", actor.name);
    unpark(actor);
    Actor outer = current;
    current = actor;
    actor.stepping = true;
    actor.steppedAt = realNow();
    stepping++;
    try {
      actor.stage.step();
    } catch (RuntimeException | Error e) {
      host.stageThrew(e);
    }
    workerWasHeldUp |= isWorkerHeldUp(actor);
    current = outer;
    history.takeInterrupt();
    stepping--;
    actor.stepping = false;
    if (history.scenario.exact() && history.scenario.isDedicated()) {
      startWorkers();
    } else if (history.scenario.exact()) {
      model.roundIsOver();
    }
  }
}
