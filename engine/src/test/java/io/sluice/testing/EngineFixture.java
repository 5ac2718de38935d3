package io.sluice.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD;

import io.sluice.Callback;
import io.sluice.Sluice;
import io.sluice.SluiceConfig;
import io.sluice.SluiceStats;
import io.sluice.SubmissionRejectedException;
import io.sluice.SubmissionRejectedException.Reason;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;

/**
 * Builds a test's engines from settings written as {@code "key=value key=value"}. After the test it
 * closes them, and checks that every accepted item had an outcome, that no thread is left, and that
 * {@code onError} got nothing that the test did not take.
 */
@Timeout(value = 120, threadMode = SEPARATE_THREAD)
public abstract class EngineFixture {
  protected static final Duration TICK = Duration.ofNanos(1);

  private static final AtomicInteger TESTS = new AtomicInteger();

  protected final FakeClock clock = new FakeClock();
  protected final Logs logs = new Logs();
  protected final String name = "test" + TESTS.incrementAndGet();

  private final List<Sluice<?, ?>> engines = new CopyOnWriteArrayList<>();
  private final List<Valve> valves = new CopyOnWriteArrayList<>();
  private final BlockingQueue<Throwable> errors = new LinkedBlockingQueue<>();

  /** An engine without threads on the test's clock. */
  protected final <T, R> Sluice<T, R> manual(String settings, Sluice.Builder<T, R> builder) {
    return clocked("threading=manual " + settings, builder);
  }

  /** An engine on the test's clock. */
  protected final <T, R> Sluice<T, R> clocked(String settings, Sluice.Builder<T, R> builder) {
    return start(settings, builder.clock(clock));
  }

  /** An engine on the system's clock, unless the builder has another. */
  protected final <T, R> Sluice<T, R> start(String settings, Sluice.Builder<T, R> builder) {
    return watch(builder.config(config(settings)).onError(errors::add).build());
  }

  /** Puts an engine that the test has built under the checks. */
  protected final <T, R> Sluice<T, R> watch(Sluice<T, R> engine) {
    engines.add(engine);
    return engine;
  }

  protected final SluiceConfig config(String settings) {
    return changed(SluiceConfig.defaults().withName(name), settings);
  }

  protected static void reconfigure(Sluice<?, ?> engine, String settings) {
    engine.reconfigure(changed(engine.stats().config(), settings));
  }

  private static SluiceConfig changed(SluiceConfig config, String settings) {
    for (String setting : settings.split(" ", -1)) {
      int equals = setting.indexOf('=');
      if (!setting.isEmpty()) {
        config = config.with(setting.substring(0, equals), setting.substring(equals + 1));
      }
    }
    return config;
  }

  protected final <T> Script<T> script() {
    return new Script<>(clock);
  }

  protected final Valve valve() {
    Valve valve = new Valve();
    valves.add(valve);
    return valve;
  }

  /** Runs all that is due in the manual engines. */
  protected final void settle() {
    int work;
    do {
      work = 0;
      for (Sluice<?, ?> engine : engines) {
        work += engine.poll();
      }
    } while (work > 0);
  }

  /** Runs what is due now, moves the clock in one jump, and runs what is due then. */
  protected final void advance(Duration time) {
    settle();
    clock.advance(time);
    settle();
  }

  /** Moves the clock a millisecond at a time. */
  protected final void runFor(Duration time) {
    for (long left = time.toMillis(); left > 0; left--) {
      advance(ms(1));
    }
  }

  /** Takes what has gone to {@code onError}, once there is something. */
  protected final List<Throwable> takeErrors() {
    Await.until("onError was called", () -> !errors.isEmpty());
    return takeAnyErrors();
  }

  /** Takes what has gone to {@code onError} so far, which may be nothing. */
  protected final List<Throwable> takeAnyErrors() {
    List<Throwable> taken = new ArrayList<>();
    errors.drainTo(taken);
    return taken;
  }

  /** The live threads that are named after the test's engines. */
  protected final List<Thread> engineThreads() {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> thread.getName().startsWith(name + "-"))
        .toList();
  }

  /** Those of them that are named after a stage. */
  protected final List<Thread> threadsNamed(String stage) {
    return engineThreads().stream()
        .filter(thread -> thread.getName().startsWith(name + "-" + stage))
        .toList();
  }

  protected static Duration ms(long millis) {
    return Duration.ofMillis(millis);
  }

  protected static List<Integer> range(int from, int to) {
    return IntStream.range(from, to).boxed().toList();
  }

  protected static <T, R> List<CompletableFuture<R>> submitEach(
      Sluice<T, R> engine, List<T> items) {
    return items.stream().map(engine::submit).toList();
  }

  /** Submits numbers from {@code first} on until the ring is full, and counts them. */
  protected static <R> int fill(
      Sluice<Integer, R> engine, int first, Callback<Integer, R> callback) {
    int count = 0;
    while (engine.trySubmit(first + count, callback)) {
      assertThat(++count).as("items taken by an engine that runs none").isLessThan(1_000_000);
    }
    return count;
  }

  protected static void assertAnswered(CompletableFuture<String> future, Object item) {
    assertThat(Await.result(future)).isEqualTo(Script.answer(item));
  }

  protected static SubmissionRejectedException assertRejected(Throwable thrown, Reason reason) {
    assertThat(thrown).isInstanceOf(SubmissionRejectedException.class);
    SubmissionRejectedException rejection = (SubmissionRejectedException) thrown;
    assertThat(rejection.reason()).isEqualTo(reason);
    return rejection;
  }

  @BeforeEach
  final void captureLogs() {
    logs.open();
  }

  @AfterEach
  @Timeout(value = 120, threadMode = SEPARATE_THREAD)
  final void closeAndCheckInvariants() {
    try {
      valves.forEach(Valve::open);
      engines.forEach(engine -> engine.close(Duration.ZERO));
      Await.until("no engine thread was left", () -> engineThreads().isEmpty());
      engines.forEach(engine -> assertBalanced(engine.stats()));
      assertThat(errors).as("errors that went to onError").isEmpty();
    } finally {
      logs.close();
    }
  }

  private static void assertBalanced(SluiceStats stats) {
    assertThat(stats.succeeded() + stats.failed() + stats.timedOut() + stats.cancelled())
        .as("the outcomes in %s", stats)
        .isEqualTo(stats.accepted());
    assertThat(stats.waiting()).as("waiting in %s", stats).isZero();
    assertThat(stats.running()).as("running in %s", stats).isZero();
  }
}
