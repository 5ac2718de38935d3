package io.sluice.role;

import io.sluice.batcher.EventProcessor;
import io.sluice.completion.CompletionRing;
import io.sluice.completion.OutcomeList;
import io.sluice.ingress.IngressRing;
import io.sluice.runtime.Engine;
import io.sluice.setup.EngineSettings;
import io.sluice.stress.Fixtures;
import io.sluice.stress.Meeting;
import io.sluice.wait.Clock;
import io.sluice.wait.Signal;
import io.sluice.wait.Standby;
import io.sluice.worker.Worker;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import org.agrona.concurrent.SystemNanoClock;

/**
 * A real engine whose threads are {@link Runner}s. Its time stands still unless a test moves it, so
 * no tick of the standby makes up for a wake-up that was lost.
 */
final class Rig {
  /** The outcome of a race after which the threads that were woken have done all the work. */
  static final String ALL_TOLD = "all told";

  /** Less than a tick, so that it is the watcher's to keep. */
  static final long LINGER_NANOS = 1_000_000;

  private static final Field COMPLETIONS = field(Engine.class, "completions");
  private static final Field SIGNAL = field(Engine.class, "signal");
  private static final Field WORKER = field(WorkerLoop.class, "worker");
  private static final Field PROCESSOR = field(Engine.class, "processor");
  private static final Field BATCHER_ROLE = field(BatcherRole.class, "role");
  private static final Field COMPLETER_ROLE = field(CompleterRole.class, "role");
  private static final Method CLAIM = ringMethod("claim", int.class);
  private static final Method PUBLISH =
      ringMethod("publish", long.class, Object.class, Object.class);

  final Meeting meeting = new Meeting();
  final Engine engine;
  final BatcherRole batcherRole;
  final CompleterRole completerRole;

  /** What the key function does, on the thread that has the batcher's role. */
  Runnable inKeyFunction = () -> {};

  private final Time time = new Time();
  private final Clock clock = new Clock(time);
  private final List<Runner> runners = new CopyOnWriteArrayList<>();
  private final AtomicInteger untold = new AtomicInteger();

  /** Makes an engine that has served one caller, and whose threads have all parked since. */
  Rig(long lingerNanos, int workers) {
    EngineSettings settings = Fixtures.settings(8, false, lingerNanos, workers);
    engine =
        new Engine(
            settings,
            Fixtures.context(clock, this::key),
            job -> {
              job.answers.putRest("done");
              return null;
            },
            null,
            (name, stage) -> runners.add(new Runner(stage, clock)));
    engine.start(settings);
    BatcherLoop loop = (BatcherLoop) batcher().stage;
    batcherRole = loop.batcher;
    completerRole = loop.completer;
    submit();
    if (!outcome().equals(ALL_TOLD)) {
      throw new IllegalStateException("the first caller was not told");
    }
  }

  Runner batcher() {
    return runners.get(0);
  }

  /** The first worker, which is the watcher while it is idle. */
  Runner worker() {
    return runners.get(1);
  }

  /** The thread that was started last. */
  Runner newest() {
    return runners.get(runners.size() - 1);
  }

  Worker mailbox() {
    return (Worker) read(WORKER, worker().stage);
  }

  EventProcessor processor() {
    return (EventProcessor) read(PROCESSOR, engine);
  }

  Standby standby() {
    return ((Signal) read(SIGNAL, engine)).standby();
  }

  /** Gives the batcher's role to a worker that never comes back. */
  void blockInKeyFunction() {
    ((Role) read(BATCHER_ROLE, batcherRole)).tryTake(true);
  }

  /** Gives the completer's role to a worker that never comes back. */
  void blockInCallback() {
    ((Role) read(COMPLETER_ROLE, completerRole)).tryTake(true);
  }

  /** Starts the standby, and lets time pass until its next look is due. */
  void bringTickDue() {
    standby().alert();
    settle();
    time.nanos += Standby.TICK_NANOS;
  }

  /** Lets the threads run that have been woken, and those that wake within a tick. */
  void passTick() {
    settle();
    time.nanos += Standby.TICK_NANOS;
    settle();
  }

  /** Submits an item with a key of its own. */
  void submit() {
    submit(new Object());
  }

  void submit(Object item) {
    untold.incrementAndGet();
    Runnable callback = untold::decrementAndGet;
    engine.ring().offer(item, callback);
  }

  /**
   * Submits as a caller whose publication the processor holds back beyond its look at the request
   * for a wake-up, and returns the rest of the submission.
   */
  Runnable claimAndLook() {
    Signal signal = (Signal) read(SIGNAL, engine);
    Object sequence = call(CLAIM, 1);
    boolean asked = signal.isAskedFor((long) sequence);
    return () -> {
      call(PUBLISH, sequence, new Object(), new Object());
      if (asked) {
        signal.wake();
      }
    };
  }

  /** Asks for a flush, which counts as a caller. */
  @SuppressWarnings("FutureReturnValueIgnored") // The count shows whether it has completed.
  void flush() {
    untold.incrementAndGet();
    engine.flush().thenRun(untold::decrementAndGet);
  }

  /** Makes a delivery that counts as a caller, and returns what publishes it and wakes nobody. */
  Runnable delivery(Runnable callback) {
    untold.incrementAndGet();
    OutcomeList list = new OutcomeList();
    list.add(callback);
    list.add(untold::decrementAndGet);
    CompletionRing ring = (CompletionRing) read(COMPLETIONS, engine);
    return () -> ring.publish(list);
  }

  /** Has two callers served side by side, which starts the second of two workers. */
  void startSecondWorker() {
    submit();
    submit();
    settle();
  }

  /** Like {@link #outcome}, where one worker stays in its handler with one caller. */
  String outcomeBeside(Runner stuck) {
    runners.remove(stuck);
    untold.decrementAndGet();
    return outcome();
  }

  /** The worker that will get the next batch. */
  Runner watcher() {
    Signal signal = (Signal) read(SIGNAL, engine);
    return runners.stream()
        .filter(runner -> runner.stage.waiter() == signal.watcher())
        .findFirst()
        .orElseThrow();
  }

  /** Lets the threads that have been woken run, also a linger later, and says what they left. */
  String outcome() {
    settle();
    passLinger();
    settle();
    return untold.get() == 0 ? ALL_TOLD : untold.get() + " left waiting";
  }

  void passLinger() {
    time.nanos += LINGER_NANOS;
  }

  private void settle() {
    for (boolean any = true; any; ) {
      any = false;
      for (Runner runner : runners) {
        any |= runner.run();
      }
    }
  }

  private Object key(Object item) {
    inKeyFunction.run();
    return item;
  }

  private static Field field(Class<?> owner, String name) {
    try {
      Field field = owner.getDeclaredField(name);
      field.setAccessible(true);
      return field;
    } catch (NoSuchFieldException e) {
      throw new LinkageError("the rig needs " + owner.getName() + "." + name, e);
    }
  }

  private static Method ringMethod(String name, Class<?>... parameters) {
    try {
      Method method = IngressRing.class.getDeclaredMethod(name, parameters);
      method.setAccessible(true);
      return method;
    } catch (NoSuchMethodException e) {
      throw new LinkageError("the rig needs IngressRing." + name, e);
    }
  }

  private Object call(Method method, Object... arguments) {
    try {
      return method.invoke(engine.ring(), arguments);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("cannot call " + method, e);
    }
  }

  private static Object read(Field field, Object owner) {
    try {
      return field.get(owner);
    } catch (IllegalAccessException e) {
      throw new LinkageError("cannot read " + field, e);
    }
  }

  /** The engine takes it for the system's clock, and so runs its default path. */
  private static final class Time extends SystemNanoClock {
    long nanos;

    @Override
    public long nanoTime() {
      return nanos;
    }
  }
}
