package io.sluice.bench.soak;

import io.sluice.Sluice;
import io.sluice.SluiceConfig;
import io.sluice.SluiceStats;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;

/**
 * The life of one scenario's engine, driven by one thread. No wait here has a time-out: {@link
 * Soak} watches for hangs.
 */
final class Trial implements AutoCloseable {
  private static final int RETUNES_A_SPELL = 3;
  private static final int MOST_LOOKS = 10_000;

  final Scenario scenario;
  final Ledger ledger;

  private final Delays delays;
  private final SplittableRandom random;
  private final Queue<Thread> threads = new ConcurrentLinkedQueue<>();
  private final IdleWatch idle = new IdleWatch();
  private final ExecutorService pool;
  private final Sluice<Ticket, Receipt> engine;
  private final List<Caller> callers = new ArrayList<>();
  private final List<Thread> calling = new ArrayList<>();
  private volatile SluiceConfig config;
  private volatile boolean paused;
  private volatile boolean closing;
  private volatile boolean closed;

  /** Builds the engine, and uses it through whatever {@code wrapper} makes of it. */
  Trial(
      Scenario scenario,
      UnaryOperator<Sluice<Ticket, Receipt>> wrapper,
      Consumer<Violation> alarm) {
    this.scenario = scenario;
    this.config = scenario.config();
    this.delays = new Delays(scenario);
    this.ledger = new Ledger(scenario, delays::inCallback, alarm);
    this.random = new SplittableRandom(scenario.seed());
    this.pool = Executors.newFixedThreadPool(2, task -> newThread("pool", task));
    var handler = new FaultyHandler(scenario, ledger, pool);
    this.engine = wrapper.apply(builder(handler).build());
    for (int i = 0; i < scenario.producers(); i++) {
      callers.add(
          new Caller(
              scenario, engine, ledger, handler::batchesStarted, () -> closing, random.split()));
    }
    if (config.threading() == SluiceConfig.Threading.MANUAL) {
      newThread("poller", this::poll).start();
    }
  }

  private Sluice.Builder<Ticket, Receipt> builder(FaultyHandler handler) {
    Sluice.Builder<Ticket, Receipt> builder =
        scenario.async()
            ? Sluice.asyncBuilder(handler::handleAsync)
            : Sluice.builder(handler::handle);
    builder
        .config(config)
        .key(this::key)
        .threadFactory(task -> idle.watch(newThread("engine", task)))
        .onError(this::onError);
    if (scenario.hasWeigher()) {
      builder.weigher(scenario::weigh);
    }
    if (scenario.backEnd().tenants() > 0) {
      builder.partitionBy(Ticket::tenantOrTrap);
    }
    if (scenario.backEnd().sizes()) {
      builder.sizeOf(Ticket::bytesOrTrap);
    }
    if (scenario.backEnd().sparesErrors()) {
      builder.isolateOn(error -> !(error instanceof Error));
    }
    if (scenario.completionExecutor()) {
      builder.completionExecutor(this::executeOrReject);
    }
    return switch (scenario.dedupe()) {
      case KEEP_FIRST -> builder.keepFirst();
      case KEEP_LAST -> builder.keepLast();
      case MERGE -> builder.merge(Ticket::mergeOrTrap);
      case KEEP_ALL -> builder.keepAll();
    };
  }

  /** Gives the settings last put in force. */
  SluiceConfig config() {
    return config;
  }

  /** Starts the callers, and retunes the engine under their load. They run on afterwards. */
  void load(Duration spell) throws InterruptedException {
    paused = false;
    for (Caller caller : callers) {
      Thread thread = newThread("caller", () -> call(caller));
      calling.add(thread);
      thread.start();
    }
    for (int step = 0; step <= RETUNES_A_SPELL; step++) {
      if (step > 0) {
        config = scenario.retuned(random);
        engine.reconfigure(config);
      }
      TimeUnit.NANOSECONDS.sleep(spell.toNanos() / (RETUNES_A_SPELL + 1));
    }
  }

  /** Stops the callers and flushes. The engine stays open. */
  void rest() throws InterruptedException {
    pauseCallers();
    engine.flush().join();
    ledger.checkBalanced("after a flush");
  }

  /** Ends the engine in the scenario's way, and checks the books. */
  void finish() throws InterruptedException {
    if (scenario.ending() == Scenario.Ending.DRAINED) {
      pauseCallers();
      awaitBalance();
      if (IdleWatch.appliesTo(config) && !idle.awaitRest()) {
        ledger.violation("the engine is idle, and its threads do not come to rest", null);
      }
      awaitEmpty();
    }
    closing = true;
    boolean complete = true;
    if (scenario.ending() == Scenario.Ending.FORCED) {
      ledger.allowOverlappingCallbacks();
      complete = engine.close(Duration.ofNanos(random.nextInt(4) * 200_000L));
    } else {
      engine.close();
    }
    if (config.threading() == SluiceConfig.Threading.MANUAL) {
      // This thread may have run the handler, which interrupts itself on purpose.
      boolean unused = Thread.interrupted();
    }
    closed = true;
    join(calling); // Not paused: the close itself must turn them away.
    if (!complete) {
      awaitBalance(); // An executor or an interrupted stage may be in the middle of a delivery.
    }
    ledger.checkBalanced("after the close");
    pool.shutdown();
    join(threads);
    ledger.checkBalanced("after all threads had ended");
    checkStats(engine.stats());
  }

  /** Tears down whatever a failed run has left. */
  @Override
  public void close() {
    paused = true;
    closing = true;
    if (!closed) {
      ledger.allowOverlappingCallbacks();
      engine.close(Duration.ZERO);
      closed = true;
    }
    pool.shutdown();
  }

  /** Reading the statistics can wake the engine, so this follows the checks for a lost wake-up. */
  private void awaitEmpty() throws InterruptedException {
    for (int look = 0; look < MOST_LOOKS && !isEmpty(engine.stats()); look++) {
      Thread.sleep(1);
    }
    checkEmpty(engine.stats());
  }

  private static boolean isEmpty(SluiceStats stats) {
    return stats.bytesHeld() == 0 && stats.partitions() == 0 && stats.oldestPending().isZero();
  }

  private void checkEmpty(SluiceStats stats) {
    if (!isEmpty(stats)) {
      ledger.violation("every caller has been told, and something is left: " + stats, null);
    }
  }

  private void checkStats(SluiceStats stats) {
    checkEmpty(stats);
    ledger.totals.shed.add(stats.shed());
    long outcomes = stats.succeeded() + stats.failed() + stats.timedOut() + stats.cancelled();
    if (stats.accepted() != ledger.totals.accepted.sum() || outcomes != stats.accepted()) {
      ledger.violation(
          "stats() counts "
              + stats.accepted()
              + " accepted and "
              + outcomes
              + " outcomes, but "
              + ledger.balance(),
          null);
    }
  }

  private void call(Caller caller) {
    boolean open = true;
    while (open && !paused) {
      open = caller.submitBurst();
    }
  }

  private void poll() {
    while (!closed) {
      boolean unused = Thread.interrupted();
      if (engine.poll() == 0) {
        LockSupport.parkNanos(1);
      }
    }
  }

  private void pauseCallers() throws InterruptedException {
    paused = true;
    join(calling);
    calling.clear();
  }

  private void awaitBalance() throws InterruptedException {
    while (!ledger.isBalanced()) {
      Thread.sleep(1);
    }
  }

  private static void join(Iterable<Thread> threads) throws InterruptedException {
    for (Thread thread : threads) {
      thread.join();
    }
  }

  private Object key(Ticket ticket) {
    delays.inKeyFunction();
    return ticket.keyOrTrap();
  }

  private void executeOrReject(Runnable delivery) {
    if (ThreadLocalRandom.current().nextInt(16) == 0) {
      throw new RejectedExecutionException(InjectedFailure.ofBatch(List.of()));
    }
    pool.execute(delivery);
  }

  private void onError(Throwable error) {
    boolean workersAreStuck =
        scenario.timesOut()
            && String.valueOf(error.getMessage()).contains("can start no batch until");
    if (InjectedFailure.in(error) == null && !workersAreStuck) {
      ledger.violation("onError got an error that nothing explains", error);
    }
  }

  /** Daemons, so that the program can report a hang and exit. */
  private Thread newThread(String role, Runnable task) {
    var thread = new Thread(task, "soak-" + scenario.number() + "-" + role);
    thread.setDaemon(true);
    thread.setUncaughtExceptionHandler(
        (dead, error) -> ledger.violation("the thread " + dead.getName() + " died", error));
    threads.removeIf(old -> old.getState() == Thread.State.TERMINATED);
    threads.add(thread);
    return thread;
  }
}
