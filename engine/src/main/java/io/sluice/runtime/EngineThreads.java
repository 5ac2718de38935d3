package io.sluice.runtime;

import io.sluice.job.Interrupts;
import io.sluice.setup.Context;
import io.sluice.wait.Launcher;
import io.sluice.wait.OwnThreads;
import io.sluice.wait.Stage;
import io.sluice.wait.Threads;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Starts an engine's threads, keeps each in its loop, and joins them. Any thread may come to start
 * one, so a new thread takes nothing from its starter.
 */
final class EngineThreads implements Launcher {
  private final Context context;
  private final OwnThreads ownThreads;
  private final Supplier<ErrorBackoff> newBackoff;
  private final Set<Thread> threads = ConcurrentHashMap.newKeySet();

  private final @Nullable ClassLoader classLoader;

  /** The threads that run user code and have no interrupt due, and whether each is in a handler. */
  private final Map<Thread, BooleanSupplier> interruptible = new ConcurrentHashMap<>();

  EngineThreads(
      Context context,
      OwnThreads ownThreads,
      @Nullable ClassLoader classLoader,
      Supplier<ErrorBackoff> newBackoff) {
    this.classLoader = classLoader;
    this.context = context;
    this.ownThreads = ownThreads;
    this.newBackoff = newBackoff;
  }

  @Override
  public void launch(String name, Stage stage) {
    Thread thread = newThread(name, () -> ownThreads.runAsOwn(() -> loop(stage)));
    interruptible.put(thread, stage::isInHandler);
    start(thread);
  }

  /** Starts a thread that may run callbacks. Callers depend on it, so the factory has no veto. */
  Thread launchDeputy(Runnable task) {
    Runnable asOwn = () -> ownThreads.runAsOwn(task);
    Thread thread;
    try {
      thread = newThread("deputy", asOwn);
    } catch (RuntimeException e) {
      thread = plainThread("deputy", asOwn, false);
    }
    interruptible.put(thread, () -> false);
    start(thread);
    return thread;
  }

  /** Starts a thread that only watches the others, and so must not keep the JVM alive. */
  Thread launchWatchdog(Runnable task) {
    Thread thread = plainThread("closer", () -> ownThreads.runAsOwn(task), true);
    start(thread);
    return thread;
  }

  private void start(Thread thread) {
    if (threads.size() < 64 || Integer.bitCount(threads.size()) == 1) {
      forgetEnded();
    }
    // Added first, so that the thread is known before it can end the engine.
    threads.add(thread);
    thread.start();
  }

  private Thread plainThread(String role, Runnable task, boolean daemon) {
    return Threads.create(context.name() + "-" + role, task, classLoader, daemon);
  }

  private Thread newThread(String role, Runnable task) {
    ThreadFactory factory = context.code().threadFactory();
    if (factory == null) {
      return plainThread(role, task, false);
    }
    Thread thread =
        new FactoryCall(factory, task)
            .make(call -> plainThread("factory", call, false), !ownThreads.includeCurrent());
    if (thread == null) {
      throw new IllegalStateException(
          "the thread factory of engine '" + context.name() + "' gave no thread for " + role);
    }
    return thread;
  }

  private void loop(Stage stage) {
    ErrorBackoff backoff = newBackoff.get();
    while (!backoff.gaveUp()) {
      try {
        while (stage.awaitAndStep()) {
          // The work is in a method that returns, which the JIT compiles long before this loop.
        }
        return;
      } catch (Throwable e) {
        Thread.interrupted();
        backoff.pauseAfter(e);
      }
    }
  }

  /** Interrupts all but the workers in the handler, whose calls see to that. It does not block. */
  void interruptStages() {
    forgetEnded();
    Map.copyOf(interruptible)
        .forEach(
            (thread, inHandler) -> {
              if (!inHandler.getAsBoolean()) {
                interruptible.remove(thread);
                Interrupts.send(
                    thread,
                    () -> {
                      thread.interrupt();
                      interruptible.put(thread, inHandler);
                    });
              }
            });
  }

  private void forgetEnded() {
    threads.removeIf(thread -> thread.getState() == Thread.State.TERMINATED);
    interruptible.keySet().removeIf(thread -> thread.getState() == Thread.State.TERMINATED);
  }

  /** Waits for a thread that is still alive; true if there was none. */
  boolean joinOne(long nanos) throws InterruptedException {
    for (Thread thread : threads) {
      if (thread.isAlive()) {
        TimeUnit.NANOSECONDS.timedJoin(thread, nanos);
        return false;
      }
    }
    forgetEnded();
    return true;
  }
}
