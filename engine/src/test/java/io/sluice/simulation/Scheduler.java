package io.sluice.simulation;

import io.sluice.SimulationBridge;
import io.sluice.SluiceConfig.Threading;
import io.sluice.wait.Clock;
import io.sluice.wait.Launcher;
import io.sluice.wait.Stage;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntSupplier;

/**
 * Takes the place of an engine's threads. A stage steps only when its thread would: it has work or
 * its deadline has come and, if it has parked, someone has woken it. A missed wake-up is a hang.
 *
 * <p>It also keeps the real time, by which the standby ticks. That passes with the system clock,
 * and apart from it only while user code holds a thread: no other wait may depend on a tick.
 */
final class Scheduler implements Launcher {
  /** The longest that user code in one stage may hold up another. */
  static final long LONGEST_DELAY_NANOS = 22_000_000;

  private static final class Actor {
    final String name;
    final Stage stage;
    boolean stepping;
    boolean parked;

    /** When its park ends by itself, on the engine's clock and in real time. */
    long deadline;

    long napEnd;

    Actor(String name, Stage stage) {
      this.name = name;
      this.stage = stage;
    }
  }

  private final History history;
  private final Model model;
  private final Dice dice;
  private final Consumer<Throwable> onInternalError;
  private final List<Actor> actors = new ArrayList<>();
  private IntSupplier poll;
  private boolean polling;
  private int stepping;
  private long napped;

  Scheduler(History history, Model model, Dice dice, Consumer<Throwable> onInternalError) {
    this.history = history;
    this.model = model;
    this.dice = dice;
    this.onInternalError = onInternalError;
  }

  @Override
  public void launch(String name, Stage stage) {
    history.note("%s starts", name);
    actors.add(new Actor(name, stage));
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

  /** Lets real time pass to the end of the next nap, but not beyond a limit; false if none did. */
  boolean napUntil(long limit) {
    long next = limit;
    for (Actor actor : actors) {
      next = actor.parked ? Math.min(next, actor.napEnd) : next;
    }
    long nanos = Math.max(0, next - realNow());
    napped += nanos;
    return nanos > 0;
  }

  /** Whether any thread will wake by itself. */
  boolean anyNaps() {
    return actors.stream().anyMatch(actor -> actor.parked && actor.napEnd != Clock.NEVER);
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
      if (SimulationBridge.hasJob(actor.stage) && wantsStep(actor)) {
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
      if (history.now + 1 < actor.deadline && realNow() < actor.napEnd) {
        return false;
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
    // A nap behind a claimed slot is so short that the thread is as good as looking all the time.
    actor.napEnd = nanos == 50_000 ? realNow() : Clock.after(realNow(), nanos);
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
    actor.stepping = true;
    stepping++;
    try {
      actor.stage.step();
    } catch (RuntimeException | Error e) {
      onInternalError.accept(e);
    }
    history.takeInterrupt();
    stepping--;
    actor.stepping = false;
    if (history.scenario.exact() && history.scenario.threading() == Threading.DEDICATED) {
      startWorkers();
    } else if (history.scenario.exact()) {
      model.roundIsOver();
    }
  }
}
