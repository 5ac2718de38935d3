package io.sluice.simulation;

import io.sluice.AbandonedException;
import io.sluice.RateLimiter;
import io.sluice.SimulationBridge;
import io.sluice.Sluice;
import io.sluice.SluiceConfig;
import io.sluice.SluiceConfig.Producers;
import io.sluice.SluiceConfig.Threading;
import io.sluice.batcher.EventProcessor;
import io.sluice.role.BatcherRole;
import io.sluice.runtime.Engine;
import io.sluice.testing.StallingSequencer;
import io.sluice.wait.Clock;
import io.sluice.wait.MovingAverage;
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
final class Simulation implements World, Scheduler.Host {
  private static final int DEEPEST = 4;
  private static final int MOST_STEPS = 10_000;

  /** User code that takes this long is well over what a worker may spend in a borrowed role. */
  private static final long SLOW_NANOS = 4_000_000;

  /** A role moves within so many slow batches, and is back within so many quick ones. */
  private static final int SLOW_BATCHES = 12;

  private static final int QUICK_BATCHES = 200;

  /** An engine fails that has no worker after so many tries. */
  private static final int MOST_FAILED_STARTS = 20;

  private enum Action {
    SUBMIT,
    SUBMIT_ALL,
    STEP,
    STEP_SPURIOUSLY,
    SETTLE,
    PASS_TIME,
    NAP,
    STARVE,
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
  private final ThreadRules threads;
  private final List<Action> actions = new ArrayList<>();
  private final List<Runnable> tasks = new ArrayList<>();
  private int actionsLeft;
  private int depth;

  /** The workers in a row whose threads could not be started. Only the first is reported. */
  private int workersRefused;

  /** The kind of user code that takes real time at present, if any. */
  private Pause slow;

  /** Readings of the clock until one throws, which is an internal error to the engine. */
  private int clockFailsIn;

  /** Set while a caller is shown an old request for a wake-up, which no other thread may see. */
  private Runnable showTrueRequest;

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
    scenario = Scenario.draw(dice, seed % 2 == 1, seed % 10 == 2);
    history = new History(scenario, log);
    history.eras.add(Limits.draw(dice, scenario, null));
    history.note("%s", scenario);
    history.note("%s", history.limits());
    model = new Model(history);
    scheduler = new Scheduler(history, model, dice, this);
    handlers = new Handlers(history, model, dice, this);
    Functions functions = new Functions(scenario, model, dice, this);
    fixed = scenario.config();
    sluice = build(functions);
    engine = SimulationBridge.engine(sluice);
    processor = SimulationBridge.processor(engine);
    batcher = SimulationBridge.batcherRole(engine);
    threads = new ThreadRules(history, scheduler, engine);
    model.batcherClock(() -> processor.now() - 1);
    clients = new Clients(history, model, dice, this, functions::hash, sluice);
    if (scenario.threading() == Threading.MANUAL) {
      scheduler.pollWith(sluice::poll);
    }
    if (scenario.races()) {
      SimulationBridge.wrapSequencer(engine, real -> StallingSequencer.around(real, this::claimed));
    }
    if (scenario.isDedicated() && dice.oneIn(4)) {
      pretendToHaveBeenBusy();
    }
    drawActions();
  }

  /** Few runs are long enough to count as busy, which is when a quick handler gets one worker. */
  private void pretendToHaveBeenBusy() {
    history.note("batches have been large");
    MovingAverage callers = SimulationBridge.recentCallers(engine);
    for (int batch = 0; batch < 50; batch++) {
      callers.record(Integer.MAX_VALUE);
    }
  }

  /**
   * No fence lies between a caller's publication and its look at the request for a wake-up, so it
   * may act on the request from before its stall. A single producer's claim is not complete yet.
   */
  private void claimed() {
    endStaleRead();
    if (dice.percent(scenario.pauses() / 2)) {
      history.sights.add(Sight.STALLED_AFTER_A_CLAIM);
      Runnable showOldRequest = SimulationBridge.saveRequest(engine);
      goOn(Pause.DESCHEDULED);
      if (scenario.producers() == Producers.MULTI) {
        showTrueRequest = SimulationBridge.saveRequest(engine);
        showOldRequest.run();
      }
    }
  }

  private void endStaleRead() {
    if (showTrueRequest != null) {
      showTrueRequest.run();
      showTrueRequest = null;
    }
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
    return SimulationBridge.build(builder, scheduler, this::readRealTime);
  }

  /** Each run has its own mix, and leaves some kinds of action out altogether. */
  private void drawActions() {
    for (Action action : Action.values()) {
      int share =
          switch (action) {
            case SUBMIT -> scenario.sparse() ? 8 : dice.pick(8, 16, 32);
            case STEP -> scenario.sparse() ? 30 : dice.pick(2, 10, 30);
            case SETTLE -> scenario.bursts() ? dice.pick(8, 24) : dice.pick(2, 8, 16);
            case PASS_TIME -> dice.pick(2, 8, 16);
            case NAP -> scenario.isDedicated() ? dice.pick(0, 1, 4) : 0;
            case STARVE ->
                scenario.isDedicated() && !scenario.longTimeout() ? dice.pick(0, 0, 2, 8) : 0;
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
      checkRolesMove();
      checkIdle();
    }
    if (!history.closed) {
      close();
    }
    runOut(true);
  }

  @Override
  public void goOn(Pause where) {
    endStaleRead();
    if (depth < DEEPEST && actionsLeft > 0) {
      depth++;
      scheduler.holdUp(where, this::actAWhile);
      depth--;
    }
  }

  private void actAWhile() {
    for (int left = dice.between(1, 12); left > 0 && actionsLeft > 0; left--) {
      act();
    }
    if (scenario.isDedicated() && dice.oneIn(2)) {
      settle();
    }
  }

  @Override
  public void enter(Pause where) {
    if (scenario.isDedicated() && scheduler.current() != null) {
      threads.entered(scheduler.current(), where);
    }
    if (where == slow) {
      scheduler.spend(SLOW_NANOS);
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
      case NAP -> runFor(dice.pick(1, 19, 21, 45, 70) * 1_000_000L);
      case STARVE -> {
        step();
        scheduler.starveAllButBatcher();
      }
      case COMPLETE_STAGE -> handlers.completeAnyStage();
      case RUN_TASK -> runTask();
      case CANCEL -> clients.cancel();
      case FLUSH -> {
        history.note("flush");
        var flush = sluice.flush();
        model.flushed(flush);
        // The engine clears the interrupt after a flush, on the thread that handlers share here.
        var unused = flush.whenComplete((done, error) -> history.takeInterrupt());
      }
      case RECONFIGURE -> reconfigure();
      case ANSWER_STALE -> handlers.answerStaleBatch();
      case CLOSE -> {
        if (actionsLeft < 40) {
          close();
        }
      }
    }
    endStaleRead();
    history.throwIfViolated();
  }

  private int longestList() {
    return scenario.big() ? 700 : scenario.bursts() ? 80 : dice.oneIn(4) ? 20 : 5;
  }

  private boolean step() {
    boolean stepped = scheduler.stepAny() || (history.forced && stepAsCloser());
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
    // The delay begins anew if more has happened meanwhile, from inside a step.
    int before;
    do {
      before = actionsLeft;
      runFor(scheduler.isInUserCode() ? Scheduler.LONGEST_DELAY_NANOS : 0);
    } while (actionsLeft != before);
    if (scenario.isDedicated()) {
      threads.atRest(clients.isSubmitting());
    }
    if (!scenario.exact()) {
      return;
    }
    boolean allTold = allTold();
    if (history.forced && allTold) {
      model.checkEveryoneIsTold("after a forced close");
    } else if (!history.aborted && !scheduler.onlyThreadIsBusy()) {
      history.note("at rest");
      model.atRest(allTold, engine.ring().isDrained());
      if (scenario.features().any() && allTold && engine.ring().isDrained() && dice.oneIn(16)) {
        model.stats.atRest(sluice.stats());
      }
    }
  }

  private boolean allTold() {
    return !clients.isInCallback() && tasks.isEmpty();
  }

  /** Lets some real time pass, in which each thread steps as soon as it wants to. */
  private void runFor(long nanos) {
    long limit = scheduler.realNow() + nanos;
    for (int steps = 0; step() || nap(limit); steps++) {
      history.check(steps < MOST_STEPS, "the stages never come to rest");
    }
  }

  private boolean nap(long limit) {
    boolean napped = scheduler.napUntil(limit);
    if (napped && scenario.longTimeout() && allTold() && !history.aborted) {
      model.checkTimeoutsAreOut();
    }
    return napped;
  }

  private void passTime() {
    long deadline = processor.deadline();
    long unit = scenario.unit();
    if (scenario.longTimeout()) {
      runFor(dice.oneIn(2) ? dice.between(1, 25_000) * 1_000L : dice.pick(1, 3, 7, 21) * unit);
      return;
    }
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
    if (scenario.races() && actionsLeft > 0 && dice.percent(scenario.pauses() / 10)) {
      // The thread is descheduled just after its reading.
      history.now += scenario.unit();
      if (clients.isSubmitting()) {
        goOn(Pause.DESCHEDULED);
      }
    }
    return reading;
  }

  /** Threads read this clock as they take a role and before they give it up: where races are. */
  private long readRealTime() {
    long reading = scheduler.realNow();
    if (scenario.races()
        && scenario.isDedicated()
        && scheduler.current() != null
        && actionsLeft > 0
        && dice.percent(scenario.pauses() / 5)) {
      history.sights.add(Sight.DESCHEDULED_IN_A_STEP);
      goOn(Pause.DESCHEDULED);
    }
    return reading;
  }

  @Override
  public void starting(Actor actor) {
    boolean built = engine != null;
    // Once two workers in a row have been refused, the shortage tends to last.
    boolean lasts = actor.isWorker() && workersRefused >= 2 && !dice.oneIn(40);
    if (!built || !scenario.refusesThreads() || history.aborted || (!lasts && dice.oneIn(2))) {
      workersRefused = actor.isWorker() ? 0 : workersRefused;
      return;
    }
    history.note("%s cannot be started", actor);
    history.threadWasRefused = true;
    if (actor.isWorker()) {
      boolean hasWorker = scheduler.actors().stream().anyMatch(Actor::isWorker);
      history.sightIf(hasWorker, Sight.LATER_WORKER_REFUSED);
      if (++workersRefused >= MOST_FAILED_STARTS && !hasWorker) {
        history.sights.add(Sight.FAILED_FOR_WANT_OF_A_WORKER);
        throw failure();
      }
    }
    Fault refusal = new Fault(Fault.Kind.LASTING);
    if (!actor.isWorker() || workersRefused == 1) {
      model.oweToOnError(refusal);
    }
    throw refusal;
  }

  @Override
  public void ticked() {
    threads.ticked();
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
        history.forced = true;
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

  @Override
  public void stageThrew(Throwable error) {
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
      long deadline = processor.deadline();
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
      long until = Math.max(history.now + 1, deadline - dice.between(1, 2));
      if (scenario.longTimeout()) {
        runFor(until - history.now);
      } else {
        history.now = until;
      }
    }
  }

  /** Slow work moves a role to its own thread, and quick work gives it back to the workers. */
  private void checkRolesMove() {
    if (history.closed
        || !scenario.isDedicated()
        || !scenario.plain()
        || scenario.refusesThreads()
        || clockFailsIn > 0
        || !history.limits().waits().allBlock()
        || !dice.oneIn(3)) {
      return;
    }
    if (scenario.dedupes() && dice.oneIn(2)) {
      checkRoleMoves(Pause.KEY_FUNCTION);
      history.sights.add(Sight.CUTTING_MOVED_AND_CAME_BACK);
    } else if (!scenario.executor()) {
      checkRoleMoves(Pause.CALLBACK);
      history.sights.add(Sight.DELIVERY_MOVED_AND_CAME_BACK);
    }
  }

  private void checkRoleMoves(Pause work) {
    slow = work;
    // A caller whose key function throws makes no batch.
    int enough = history.calls + SLOW_BATCHES;
    for (int callers = 0; history.calls < enough && callers < 10 * SLOW_BATCHES; callers++) {
      serveOneCaller();
    }
    history.check(!threads.lastRanOnWorker(work), "a slow %s stays on a worker", work);
    slow = null;
    for (int batches = 0; !threads.lastRanOnWorker(work); batches++) {
      history.check(batches < QUICK_BATCHES, "a quick %s does not return to a worker", work);
      serveOneCaller();
    }
  }

  private void serveOneCaller() {
    clients.submit(1);
    endStaleRead();
    runOut(false);
  }

  /** Promises 5 and 13. */
  private void checkIdle() {
    if (history.closed) {
      return;
    }
    if (scenario.features().partitioned()) {
      outwaitPartitions();
    }
    history.check(processor.deadline() == Clock.NEVER, "an idle engine has a deadline");
    if (scenario.isDedicated()) {
      // The reminder of a deadline that has been met since, and then the last tick.
      history.now += scenario.systemClock() ? 1_000_000_000 : 0;
      runFor(2 * Scheduler.TICK_NANOS);
      threads.idle();
    }
    if (dice.oneIn(4)) {
      history.sights.add(Sight.HEAP_SEARCHED);
      String leftover = Heap.findLeftover(engine);
      history.check(leftover == null, "an idle engine keeps %s", leftover);
    }
  }

  /**
   * A partition is remembered until its pause and its quota have run out, and on the system clock
   * for half a second more.
   */
  private void outwaitPartitions() {
    boolean hadQuota =
        history.eras.stream().anyMatch(era -> !era.bounds().partitionQuota().isEmpty());
    history.now +=
        Math.max(history.longestPause, hadQuota ? Bounds.LONGEST_WINDOW * scenario.unit() : 0);
    settle();
    if (scenario.systemClock()) {
      history.now += 500_000_000;
      settle();
    }
    if (clockFailsIn == 0 && !history.aborted) {
      history.sightIf(history.calls > 0, Sight.PARTITIONS_FORGOTTEN);
      model.stats.checkEmpty(sluice.stats());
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
      model.stats.atEnd(sluice.stats());
    }
  }
}
