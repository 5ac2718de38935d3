package io.sluice;

import static java.util.Objects.requireNonNull;

import io.sluice.admission.Admission;
import io.sluice.flow.Submitter;
import io.sluice.ingress.Backpressure;
import io.sluice.ingress.CallerFuture;
import io.sluice.ingress.FutureSupport;
import io.sluice.ingress.IngressRing;
import io.sluice.runtime.Engine;
import io.sluice.setup.EngineSettings;
import io.sluice.setup.UserCode;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.RandomAccess;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The API in front of an {@link Engine}: it checks arguments, and gives the stages their types. */
final class DefaultSluice<T, R extends @Nullable Object> implements Sluice<T, R> {
  private final Engine engine;
  private final IngressRing ring;
  private final Backpressure backpressure;
  private final @Nullable Admission admission;
  private final FutureSupport futures;
  private final UserCode code;
  private final @Nullable ContextHooks hooks;
  private final Object reconfiguring = new Object();
  private volatile SluiceConfig config;

  DefaultSluice(Engine engine, UserCode code, @Nullable ContextHooks hooks, SluiceConfig config) {
    this.engine = engine;
    this.ring = engine.ring();
    this.backpressure = engine.backpressure();
    this.admission = engine.admission();
    this.futures = engine.futures();
    this.code = code;
    this.hooks = hooks;
    this.config = config;
  }

  @Override
  public CompletableFuture<R> submit(T item) {
    CallerFuture<R> future = newFuture();
    future.accepted(enter(item, future));
    return future;
  }

  @Override
  public void submit(T item, Callback<T, R> callback) {
    enter(item, bind(callback));
  }

  /**
   * No hook's type is in its signature: the compiler may not inline past one that is not loaded.
   */
  private CallerFuture<R> newFuture() {
    return hooks == null
        ? new CallerFuture<R>(futures)
        : ContextFuture.<R>of(futures, hooks.capture());
  }

  private Callback<T, R> bind(Callback<T, R> callback) {
    requireNonNull(callback, "callback");
    return hooks == null ? callback : hooks.<T, R>bind(callback);
  }

  private long enter(T item, Object recipient) {
    requireNonNull(item, "item");
    if (admission != null) {
      return admission.submit(item, recipient, true);
    }
    long sequence = ring.offer(item, recipient);
    return sequence >= 0 ? sequence : backpressure.insist(item, recipient);
  }

  @Override
  public Optional<CompletableFuture<R>> trySubmit(T item) {
    CallerFuture<R> future = newFuture();
    long sequence = tryEnter(item, future);
    future.accepted(sequence);
    return sequence >= 0 ? Optional.of(future) : Optional.empty();
  }

  /** Submits for the current thread as the caller, whichever thread uses it later. */
  Submitter<T, R> submitterInCurrentContext() {
    if (hooks == null) {
      return new StreamSubmitter<T, R>(engine, this::newFuture);
    }
    CapturedContext context = hooks.capture();
    return new StreamSubmitter<T, R>(engine, () -> ContextFuture.<R>of(futures, context));
  }

  @Override
  public boolean trySubmit(T item, Callback<T, R> callback) {
    return tryEnter(item, bind(callback)) >= 0;
  }

  private long tryEnter(Object item, Object recipient) {
    requireNonNull(item, "item");
    long sequence =
        admission != null ? admission.submit(item, recipient, false) : ring.offer(item, recipient);
    if (sequence < 0) {
      backpressure.giveUp();
    }
    return sequence;
  }

  @Override
  public void submitAll(List<? extends T> items, Callback<T, R> callback) {
    requireNonNull(items, "items");
    Object recipient = bind(callback);
    List<?> indexed = items instanceof RandomAccess ? items : new ArrayList<>(items);
    int count = indexed.size();
    for (int index = 0; index < count; index++) {
      checkNotNull(indexed.get(index), index);
    }
    if (admission != null) {
      admission.submitAll(indexed, count, recipient);
    } else {
      backpressure.submitAll(indexed, count, recipient);
    }
  }

  @Override
  public List<CompletableFuture<R>> trySubmitAll(List<? extends T> items) {
    Object[] all = requireNonNull(items, "items").toArray();
    for (int index = 0; index < all.length; index++) {
      checkNotNull(all[index], index);
    }
    List<CompletableFuture<R>> outcomes = new ArrayList<>(all.length);
    while (outcomes.size() < all.length) {
      int from = outcomes.size();
      // With admission, each item has its own partition and size to reserve.
      int count = admission == null ? ring.runThatFits(all.length - from) : 0;
      if (!(count > 1 && tryRun(all, count, outcomes)) && !tryOne(all[from], outcomes)) {
        break;
      }
    }
    return outcomes;
  }

  private boolean tryRun(Object[] items, int count, List<CompletableFuture<R>> outcomes) {
    @SuppressWarnings("unchecked") // Only this method stores into it.
    CallerFuture<R>[] run = (CallerFuture<R>[]) new CallerFuture<?>[count];
    for (int i = 0; i < count; i++) {
      run[i] = newFuture();
    }
    if (!ring.offerEach(items, outcomes.size(), run)) {
      return false;
    }
    outcomes.addAll(Arrays.asList(run));
    return true;
  }

  private boolean tryOne(Object item, List<CompletableFuture<R>> outcomes) {
    CallerFuture<R> future = newFuture();
    try {
      long sequence = tryEnter(item, future);
      future.accepted(sequence);
      return sequence >= 0 && outcomes.add(future);
    } catch (SubmissionRejectedException closed) {
      if (outcomes.isEmpty()) {
        throw closed;
      }
      return false;
    }
  }

  private static void checkNotNull(@Nullable Object item, int index) {
    if (item == null) {
      throw new NullPointerException("item " + index + " is null; none was submitted");
    }
  }

  @Override
  public CompletableFuture<Void> flush() {
    return engine.flush();
  }

  @Override
  public void reconfigure(SluiceConfig next) {
    requireNonNull(next, "config");
    synchronized (reconfiguring) {
      if (ring.isClosed()) {
        throw new IllegalStateException("engine '" + config.name() + "' is closed");
      }
      List<String> problems = new ArrayList<>(config.fixedDifferences(next));
      SettingsConverter.checkGrowth(config, next, problems);
      engine.reconfigure(SettingsConverter.of(next, code, problems));
      config = next;
    }
  }

  @Override
  public SluiceStats stats() {
    return new SluiceStats(config, engine.snapshot());
  }

  @Override
  public int poll() {
    return engine.poll();
  }

  @Override
  public void close() {
    engine.close(EngineSettings.OFF);
  }

  @Override
  public boolean close(Duration timeout) {
    requireNonNull(timeout, "timeout");
    return engine.close(Math.max(0, TimeUnit.NANOSECONDS.convert(timeout)));
  }

  @Override
  public String toString() {
    return "Sluice[" + config.name() + (ring.isClosed() ? ", closed]" : "]");
  }

  SluiceConfig config() {
    return config;
  }
}
