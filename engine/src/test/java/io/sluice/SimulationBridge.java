package io.sluice;

import com.lmax.disruptor.Sequencer;
import io.sluice.backlog.Backlog;
import io.sluice.batcher.EventProcessor;
import io.sluice.completion.Completer;
import io.sluice.dispatch.Cutter;
import io.sluice.ingress.IngressRing;
import io.sluice.job.Inbox;
import io.sluice.role.BatcherRole;
import io.sluice.role.WorkerLoop;
import io.sluice.runtime.Engine;
import io.sluice.wait.Launcher;
import io.sluice.wait.MovingAverage;
import io.sluice.wait.Signal;
import io.sluice.wait.Stage;
import io.sluice.wait.Standby;
import io.sluice.worker.RecentBatches;
import io.sluice.worker.Worker;
import io.sluice.worker.WorkerPool;
import java.lang.reflect.Field;
import java.util.function.LongConsumer;
import java.util.function.UnaryOperator;
import org.agrona.concurrent.NanoClock;

/** All that the simulation needs beyond the API in order to take the place of the threads. */
public final class SimulationBridge {
  private static final Field ENGINE = field(DefaultSluice.class, "engine");
  private static final Field PROCESSOR = field(Engine.class, "processor");
  private static final Field BATCHER_ROLE = field(Engine.class, "batcherRole");
  private static final Field COMPLETER = field(Engine.class, "completer");
  private static final Field WORKER = field(WorkerLoop.class, "worker");
  private static final Field POOL = field(Engine.class, "pool");
  private static final Field SIGNAL = field(Engine.class, "signal");
  private static final Field SEQUENCER = field(IngressRing.class, "sequencer");
  private static final Field WAKE_FROM = field(Signal.class, "wakeFrom");

  private SimulationBridge() {}

  /** The worker whose stage this is; null if it is another's. */
  public static Worker worker(Stage stage) {
    return stage instanceof WorkerLoop ? (Worker) read(WORKER, stage) : null;
  }

  public static <T, R> Sluice<T, R> build(
      Sluice.Builder<T, R> builder, Launcher scheduler, NanoClock realTime) {
    return ((SluiceBuilder<T, R>) builder).build(scheduler, realTime);
  }

  public static Engine engine(Sluice<?, ?> sluice) {
    return (Engine) read(ENGINE, sluice);
  }

  public static EventProcessor processor(Engine engine) {
    return (EventProcessor) read(PROCESSOR, engine);
  }

  /** Whether the batcher has no caller that waits, and nothing new to read but reports. */
  public static boolean hasOnlyReports(Engine engine) {
    EventProcessor processor = processor(engine);
    Object batcher = read(field(EventProcessor.class, "batcher"), processor);
    Backlog backlog = (Backlog) read(field(batcher.getClass(), "backlog"), batcher);
    return backlog.waitingCallers() == 0
        && engine.ring().isDrained()
        && !((Inbox) read(field(EventProcessor.class, "commands"), processor)).hasNew()
        && !(boolean) read(field(EventProcessor.class, "nudged"), processor);
  }

  public static BatcherRole batcherRole(Engine engine) {
    return (BatcherRole) read(BATCHER_ROLE, engine);
  }

  public static Completer completer(Engine engine) {
    return (Completer) read(COMPLETER, engine);
  }

  public static WorkerPool pool(Engine engine) {
    return (WorkerPool) read(POOL, engine);
  }

  public static Standby standby(Engine engine) {
    return ((Signal) read(SIGNAL, engine)).standby();
  }

  /** The engine's measure of how many callers its batches have had lately. */
  public static MovingAverage recentCallers(Engine engine) {
    Object batcher = read(field(EventProcessor.class, "batcher"), processor(engine));
    Cutter cutter = (Cutter) read(field(batcher.getClass(), "cutter"), batcher);
    return (MovingAverage) read(field(RecentBatches.class, "callers"), cutter.recent());
  }

  /** Puts another sequencer in front of the ingress ring's. */
  public static void wrapSequencer(Engine engine, UnaryOperator<Sequencer> wrapper) {
    write(SEQUENCER, engine.ring(), wrapper.apply((Sequencer) read(SEQUENCER, engine.ring())));
  }

  /** Runs an action when a caller has said that a slot has nobody, and has yet to publish it. */
  public static void afterNoticeOfEmptySlot(Engine engine, Runnable action) {
    Field onLeave = field(IngressRing.class, "onLeave");
    LongConsumer notice = (LongConsumer) read(onLeave, engine.ring());
    write(onLeave, engine.ring(), notice.andThen(sequence -> action.run()));
  }

  /** Returns what puts the request for a wake-up, as callers read it, back to what it is now. */
  public static Runnable saveRequest(Engine engine) {
    Object signal = read(SIGNAL, engine);
    Object wakeFrom = read(WAKE_FROM, signal);
    return () -> write(WAKE_FROM, signal, wakeFrom);
  }

  private static Field field(Class<?> owner, String name) {
    try {
      Field field = owner.getDeclaredField(name);
      field.setAccessible(true);
      return field;
    } catch (NoSuchFieldException e) {
      throw new LinkageError("the simulation needs " + owner.getName() + "." + name, e);
    }
  }

  private static void write(Field field, Object owner, Object value) {
    try {
      field.set(owner, value);
    } catch (IllegalAccessException e) {
      throw new LinkageError("cannot write " + field, e);
    }
  }

  private static Object read(Field field, Object owner) {
    try {
      return field.get(owner);
    } catch (IllegalAccessException e) {
      throw new LinkageError("cannot read " + field, e);
    }
  }
}
