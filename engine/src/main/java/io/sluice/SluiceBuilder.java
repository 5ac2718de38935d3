package io.sluice;

import static java.util.Objects.requireNonNull;

import io.sluice.metrics.Metrics;
import io.sluice.runtime.Engine;
import io.sluice.setup.Context;
import io.sluice.setup.EngineSettings;
import io.sluice.setup.ErrorSink;
import io.sluice.setup.Failure;
import io.sluice.setup.TokenSource;
import io.sluice.setup.UserCode;
import io.sluice.wait.Clock;
import io.sluice.wait.Launcher;
import io.sluice.wait.Threads;
import io.sluice.worker.Handler;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadFactory;
import java.util.function.BinaryOperator;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;
import org.agrona.concurrent.NanoClock;
import org.agrona.concurrent.SystemNanoClock;
import org.jspecify.annotations.Nullable;

/** Collects an engine's code. The stages see it without its item type, which submit enforces. */
@SuppressWarnings("unchecked")
final class SluiceBuilder<T, R extends @Nullable Object> implements Sluice.Builder<T, R> {
  private static final String KEEP_ALL = "keepAll";

  private final Handler handler;
  private final Object usersHandler;
  private final boolean async;
  private final List<ContextHook<?>> contextHooks = new ArrayList<>();
  private SluiceConfig config = SluiceConfig.defaults();
  private @Nullable Function<Object, ?> key;
  private @Nullable String policy;
  private @Nullable BinaryOperator<Object> merge;
  private @Nullable ToLongFunction<Object> weigher;
  private Predicate<? super Throwable> retryOn =
      error -> Failure.unwrap(error) instanceof Exception;
  private Predicate<? super Throwable> isolateOn = error -> true;
  private @Nullable Function<Object, ?> partition;
  private @Nullable ToLongFunction<Object> sizeOf;
  private @Nullable TokenSource limiter;
  private @Nullable Executor completionExecutor;
  private @Nullable Consumer<? super Throwable> onError;
  private @Nullable ThreadFactory threadFactory;
  private NanoClock clock = SystemNanoClock.INSTANCE;

  SluiceBuilder(BatchHandler<T, R> handler) {
    this.handler = Adapters.handler(requireNonNull(handler, "handler"));
    this.usersHandler = handler instanceof Adapters.Bulk<T, R> bulk ? bulk.function() : handler;
    this.async = false;
  }

  SluiceBuilder(AsyncBatchHandler<T, R> handler) {
    this.handler = Adapters.asyncHandler(requireNonNull(handler, "handler"));
    this.usersHandler =
        handler instanceof Adapters.AsyncBulk<T, R> bulk ? bulk.function() : handler;
    this.async = true;
  }

  @Override
  public Sluice.Builder<T, R> config(SluiceConfig config) {
    this.config = requireNonNull(config, "config");
    return this;
  }

  @Override
  public Sluice.Builder<T, R> key(Function<? super T, ?> key) {
    this.key = (Function<Object, ?>) requireNonNull(key, "key");
    return this;
  }

  @Override
  public Sluice.Builder<T, R> keepFirst() {
    return choose("keepFirst", null);
  }

  @Override
  public Sluice.Builder<T, R> keepLast() {
    return choose("keepLast", (first, last) -> last);
  }

  @Override
  public Sluice.Builder<T, R> merge(BinaryOperator<T> merge) {
    return choose("merge", (BinaryOperator<Object>) requireNonNull(merge, "merge"));
  }

  @Override
  public Sluice.Builder<T, R> keepAll() {
    return choose(KEEP_ALL, null);
  }

  private Sluice.Builder<T, R> choose(String name, @Nullable BinaryOperator<Object> function) {
    if (policy != null && !policy.equals(name)) {
      throw new IllegalStateException(
          name + "() clashes with " + policy + "(): an engine has one dedupe policy");
    }
    policy = name;
    merge = function;
    return this;
  }

  @Override
  public Sluice.Builder<T, R> weigher(ToLongFunction<? super T> weigher) {
    this.weigher = (ToLongFunction<Object>) requireNonNull(weigher, "weigher");
    return this;
  }

  @Override
  public Sluice.Builder<T, R> partitionBy(Function<? super T, ?> partition) {
    this.partition = (Function<Object, ?>) requireNonNull(partition, "partition");
    return this;
  }

  @Override
  public Sluice.Builder<T, R> sizeOf(ToLongFunction<? super T> bytes) {
    this.sizeOf = (ToLongFunction<Object>) requireNonNull(bytes, "bytes");
    return this;
  }

  @Override
  public Sluice.Builder<T, R> isolateOn(Predicate<? super Throwable> blame) {
    this.isolateOn = requireNonNull(blame, "blame");
    return this;
  }

  @Override
  public Sluice.Builder<T, R> retryOn(Predicate<? super Throwable> retryOn) {
    this.retryOn = requireNonNull(retryOn, "retryOn");
    return this;
  }

  @Override
  public Sluice.Builder<T, R> rateLimiter(RateLimiter rateLimiter) {
    limiter = new Adapters.Tokens(requireNonNull(rateLimiter, "rateLimiter"));
    return this;
  }

  @Override
  public Sluice.Builder<T, R> completionExecutor(Executor executor) {
    this.completionExecutor = requireNonNull(executor, "executor");
    return this;
  }

  @Override
  public Sluice.Builder<T, R> contextHook(ContextHook<?> hook) {
    contextHooks.add(requireNonNull(hook, "hook"));
    return this;
  }

  @Override
  public Sluice.Builder<T, R> onError(Consumer<? super Throwable> onError) {
    this.onError = requireNonNull(onError, "onError");
    return this;
  }

  @Override
  public Sluice.Builder<T, R> threadFactory(ThreadFactory threadFactory) {
    this.threadFactory = requireNonNull(threadFactory, "threadFactory");
    return this;
  }

  @Override
  public Sluice.Builder<T, R> clock(NanoClock clock) {
    this.clock = requireNonNull(clock, "clock");
    return this;
  }

  @Override
  public Sluice<T, R> build() {
    return build(null, SystemNanoClock.INSTANCE);
  }

  /**
   * Builds an engine.
   *
   * @param scheduler takes the place of the threads in a simulation
   * @param realTime what those threads go by
   */
  Sluice<T, R> build(@Nullable Launcher scheduler, NanoClock realTime) {
    String name = config.name();
    ErrorSink errors = new ErrorSink(name, onError);
    UserCode code =
        new UserCode(
            async,
            !KEEP_ALL.equals(policy),
            key,
            merge,
            weigher,
            partition,
            sizeOf,
            retryOn,
            isolateOn,
            limiter,
            completionExecutor,
            threadFactory,
            errors);
    EngineSettings settings = SettingsConverter.of(config, code, List.of());
    ContextHooks hooks =
        contextHooks.isEmpty() ? null : new ContextHooks(name, contextHooks, errors);
    Clock engineTime = new Clock(clock);
    Context context =
        new Context(
            name,
            code,
            engineTime,
            realTime == clock ? engineTime : new Clock(realTime),
            new Adapters.Callers(errors, hooks != null),
            new Adapters.ApiErrors(),
            new Metrics(name));
    Engine engine =
        new Engine(
            settings,
            context,
            hooks == null ? handler : hooks.around(handler),
            Threads.loaderFor(usersHandler),
            scheduler);
    engine.start(settings);
    return new DefaultSluice<T, R>(engine, code, hooks, config);
  }
}
