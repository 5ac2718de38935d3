package io.sluice.simulation;

import io.sluice.AbandonedException;
import io.sluice.RateLimiter;
import io.sluice.SimulationBridge;
import io.sluice.Sluice;
import io.sluice.SluiceConfig;
import io.sluice.SluiceConfig.Threading;
import io.sluice.batcher.EventProcessor;
import io.sluice.role.BatcherRole;
import io.sluice.runtime.Engine;
import io.sluice.wait.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import org.agrona.concurrent.NanoClock;
import org.agrona.concurrent.SystemNanoClock;

/**
 * One seed's run of the real stages on one thread. Where user code would take its time, it lets the
 * rest of the world go on from inside its call, which gives long handlers, slow callbacks and
 * stalled producers without a second thread.
 */
final class Simulation implements World {
  private static final int DEEPEST = 4;
  private static final int MOST_STEPS = 10_000;

  private enum Action {
    SUBMIT,
    SUBMIT_ALL,
    STEP,
    STEP_SPURIOUSLY,
    SETTLE,
    PASS_TIME,
    COMPLETE_STAGE,
    RUN_TASK,
    CANCEL,
    FLUSH,
    RECONFIGURE,
    ANSWER_STALE,
    CLOSE
  }

  private final Dice dice;
  private final Scenario scenario;
  private final History history;
  private final Model model;
  private final Scheduler scheduler;
  private final Handlers handlers;
  private final Clients clients;
  private final SluiceConfig fixed;
  private final Sluice<Item, Object> sluice;
  private final Engine engine;
  private final EventProcessor processor;
  private final BatcherRole batcher;
  private final List<Action> actions = new ArrayList<>();
  private final List<Runnable> tasks = new ArrayList<>();
  private int actionsLeft;
  private int depth;
  private boolean forced;

  /** Readings of the clock until one throws, which is an internal error to the engine. */
  private int clockFailsIn;

  /** Runs a seed, and returns what it came across. The log, unless null, gets every event. */
  static Set<Sight> run(long seed, Consumer<String> log) {
    Simulation simulation = new Simulation(seed, log);
    // On the engine's own thread no call blocks, and close returns at once.
    simulation.engine.ownThreads().runAsOwn(simulation::play);
    simulation.checkEnd();
    return simulation.history.sights;
  }

  private Simulation(long seed, Consumer<String> log) {
    dice = new Dice(seed);
    scenario = Scenario.draw(dice);
    history = new History(scenario, log);
    history.eras.add(Limits.draw(dice, scenario, null));
    history.note("%s", scenario);
    history.note("%s", history.limits());
    model = new Model(history);
    scheduler = new Scheduler(history, model, dice, this::stageThrew);
    handlers = new Handlers(history, model, dice, this);
    Functions functions = new Functions(scenario, model, dice, this);
    fixed = scenario.config();
    sluice = build(functions);
    engine = SimulationBridge.engine(sluice);
    processor = SimulationBridge.processor(engine);
    batcher = SimulationBridge.batcherRole(engine);
    model.batcherClock(() -> processor.now() - 1);
    clients = new Clients(history, model, dice, this, functions::hash, sluice);
    if (scenario.threading() == Threading.MANUAL) {
      scheduler.pollWith(sluice::poll);
    }
    drawActions();
  }

  private Sluice<Item, Object> build(Functions functions) {
    Sluice.Builder<Item, Object> builder =
        scenario.async()
            ? Sluice.asyncBuilder(handlers::handleAsync)
            : Sluice.builder(handlers::handle);
    NanoClock clock =
        scenario.systemClock()
            ? new SystemNanoClock() {
              @Override
              public long nanoTime() {
                return readClock();
              }
            }
            : this::readClock;
    builder.config(history.limits().applyTo(fixed, scenario.sharedLimiter()));
    builder.clock(clock).onError(model::onError);
    functions.giveTo(builder);
    if (scenario.executor()) {
      builder.completionExecutor(this::execute);
    }
    if (scenario.sharedLimiter()) {
      Limits.Rate rate = history.limits().rate();
      builder.rateLimiter(
          RateLimiter.of(
              rate.permits(), Duration.ofNanos(rate.period()), rate.burst(), () -> history.now));
    }
    return SimulationBridge.build(builder, scheduler, scheduler::realNow);
  }

  /** Each run has its own mix, and leaves some kinds of action out altogether. */
  private void drawActions() {
    for (Action action : Action.values()) {
      int share =
          switch (action) {
            case SUBMIT -> dice.pick(8, 16, 32);
            case STEP -> dice.pick(2, 10, 30);
            case SETTLE -> scenario.bursts() ? dice.pick(8, 24) : dice.pick(2, 8, 16);
            case PASS_TIME -> dice.pick(2, 8, 16);
            case COMPLETE_STAGE -> scenario.async() ? dice.pick(2, 10) : 0;
            case RUN_TASK -> scenario.executor() ? dice.pick(2, 10) : 0;
            case SUBMIT_ALL -> scenario.big() || scenario.bursts() ? 8 : dice.pick(0, 2, 6);
            case CANCEL -> scenario.bursts() ? dice.pick(0, 0, 2) : dice.pick(0, 2, 6);
            case FLUSH, RECONFIGURE, STEP_SPURIOUSLY, ANSWER_STALE, CLOSE -> dice.pick(0, 0, 1, 2);
          };
      for (int i = 0; i < share; i++) {
        actions.add(action);
      }
    }
    actionsLeft = scenario.big() ? 40 : dice.oneIn(50) ? 500 : dice.between(10, 110);
  }

  private void play() {
    while (actionsLeft > 0) {
      act();
    }
    if (!history.closed && dice.oneIn(2)) {
      runOut(false);
      checkIdle();
    }
    if (!history.closed) {
      close();
    }
    runOut(true);
  }

  @Override
  public void goOn() {
    if (depth < DEEPEST) {
      depth++;
      for (int left = dice.between(1, 12); left > 0 && actionsLeft > 0; left--) {
        act();
      }
      depth--;
    }
  }

  @Override
  public void startWorkers() {
    scheduler.startWorkers();
  }

  private void act() {
    actionsLeft--;
    switch (actions.get(dice.below(actions.size()))) {
      case SUBMIT -> clients.submit(1);
      case SUBMIT_ALL -> clients.submit(dice.between(2, longestList()));
      case STEP -> step();
      case STEP_SPURIOUSLY -> scheduler.stepSpuriously();
      case SETTLE -> settle();
      case PASS_TIME -> passTime();
      case COMPLETE_STAGE -> handlers.completeAnyStage();
      case RUN_TASK -> runTask();
      case CANCEL -> clients.cancel();
      case FLUSH -> {
        history.note("flush");
        model.flushed(sluice.flush());
      }
      case RECONFIGURE -> reconfigure();
      case ANSWER_STALE -> handlers.answerStaleBatch();
      case CLOSE -> {
        if (actionsLeft < 40) {
          close();
        }
      }
    }
    history.throwIfViolated();
  }

  private int longestList() {
    return scenario.big() ? 700 : scenario.bursts() ? 80 : dice.oneIn(4) ? 20 : 5;
  }

  private boolean step() {
    boolean stepped = scheduler.stepAny() || (forced && stepAsCloser());
    history.throwIfViolated();
    return stepped;
  }

  /** What a thread does whose close has run out of time, beside the engine's own threads. */
  private boolean stepAsCloser() {
    int work = batcher.stepAsOutsider();
    history.takeInterrupt();
    // Of several tasks on the executor, a rescue takes any, which would not replay.
    return work > 0 || (tasks.size() <= 1 && SimulationBridge.completer(engine).rescue());
  }

  private void settle() {
    // What user code holds up must get done within the longest delay, and all else without one.
    long limit =
        scheduler.realNow() + (scheduler.isInUserCode() ? Scheduler.LONGEST_DELAY_NANOS : 0);
    for (int steps = 0; step() || scheduler.napUntil(limit); steps++) {
      history.check(steps < MOST_STEPS, "the stages never come to rest");
    }
    if (!scenario.exact()) {
      return;
    }
    boolean allTold = !clients.isInCallback() && tasks.isEmpty();
    if (forced && allTold) {
      model.checkEveryoneIsTold("after a forced close");
    } else if (!history.aborted && !scheduler.onlyThreadIsBusy()) {
      history.note("at rest");
      model.atRest(allTold, engine.ring().isDrained());
    }
  }

  private void passTime() {
    long deadline = batcher.deadline();
    long unit = scenario.unit();
    if (dice.oneIn(3) && deadline != Clock.NEVER) {
      // On the deadline, or a nanosecond short of it. The engine's clock starts at 1.
      history.now = Math.max(history.now, deadline - dice.between(1, 2));
    } else {
      history.now += dice.oneIn(40) ? 50_000 * unit : dice.pick(1, 1, 2, 3, 7) * unit;
    }
    history.note("time passes");
  }

  private long readClock() {
    long reading = scenario.origin() + history.now;
    if (clockFailsIn > 0 && !clients.isSubmitting() && --clockFailsIn == 0 && !history.aborted) {
      throw failure();
    }
    if (!scenario.exact() && actionsLeft > 0 && dice.percent(scenario.pauses() / 10)) {
      // The thread is descheduled just after its reading.
      history.now += scenario.unit();
      if (clients.isSubmitting()) {
        goOn();
      }
    }
    return reading;
  }

  private void execute(Runnable task) {
    if (dice.oneIn(6)) {
      throw dice.oneIn(4) ? new Fault(Fault.Kind.LASTING) : new RejectedExecutionException();
    }
    tasks.add(task);
  }

  private boolean runTask() {
    if (tasks.isEmpty()) {
      return false;
    }
    history.note("the executor runs a task");
    tasks.remove(dice.below(tasks.size())).run();
    return true;
  }

  private void reconfigure() {
    if (!history.closed) {
      model.reconfigured(Limits.draw(dice, scenario, history.limits()));
      sluice.reconfigure(history.limits().applyTo(fixed, scenario.sharedLimiter()));
    }
  }

  private void close() {
    int kind = dice.below(8);
    if (kind == 0 && !history.aborted) {
      engine.fail(failure());
    } else if (kind == 1 && !scenario.exact() && actionsLeft > 0) {
      clockFailsIn = dice.between(1, 6);
    } else {
      history.note(kind > 5 ? "a close runs out of time" : "close");
      history.closed = true;
      sluice.close();
      if (kind > 5) {
        history.aborted = true;
        forced = true;
        processor.abort(null);
      }
    }
  }

  private Fault.Fatal failure() {
    history.note("an internal error strikes");
    history.sights.add(Sight.INTERNAL_ERROR);
    Fault.Fatal error = new Fault.Fatal();
    history.internalError = error;
    history.closed = true;
    history.aborted = true;
    return error;
  }

  private void stageThrew(Throwable error) {
    if (error != history.internalError) {
      history.fail("a stage threw " + error, error);
    }
    engine.fail(error);
  }

  /** With no more submissions, everything must end: by the engine's own deadlines, if need be. */
  private void runOut(boolean untilFinished) {
    for (int rounds = 0; ; rounds++) {
      history.check(rounds < MOST_STEPS, "the engine never gets done");
      settle();
      long deadline = batcher.deadline();
      boolean stagesTakeTime = deadline != Clock.NEVER && dice.oneIn(3);
      if (runTask() || (!stagesTakeTime && handlers.completeAnyStage())) {
        continue;
      }
      if (untilFinished ? processor.isDone() : model.isIdle()) {
        return;
      }
      if (deadline == Clock.NEVER) {
        model.checkEveryoneIsTold("and the engine hangs");
        history.check(false, "the close hangs");
      }
      history.now = Math.max(history.now + 1, deadline - dice.between(1, 2));
    }
  }

  /** Promises 5 and 13. */
  private void checkIdle() {
    if (history.closed) {
      return;
    }
    history.check(batcher.deadline() == Clock.NEVER, "an idle engine has a deadline");
    if (dice.oneIn(4)) {
      history.sights.add(Sight.HEAP_SEARCHED);
      String leftover = Heap.findLeftover(engine);
      history.check(leftover == null, "an idle engine keeps %s", leftover);
    }
  }

  private void checkEnd() {
    history.throwIfViolated();
    model.terminated();
    history.check(scheduler.allFinished(), "a thread outlives the close");
    boolean clean = sluice.close(Duration.ZERO);
    history.check(
        clean
            ? history.callers.stream().noneMatch(c -> c.error instanceof AbandonedException)
            : history.aborted,
        "close returned %s",
        clean);
    if (dice.oneIn(4)) {
      clockFailsIn = 0;
      model.checkStats(sluice.stats());
    }
  }
}
