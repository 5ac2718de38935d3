package io.sluice.bench.load;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.stream.Collectors.toSet;

import io.sluice.Callback;
import io.sluice.SluiceConfig;
import io.sluice.bench.keys.KeyStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.locks.LockSupport;

/** A trial's producers and their threads. */
final class Producers {
  private final List<Producer> producers;
  private final List<Thread> threads = new ArrayList<>();
  private volatile boolean running = true;
  private volatile boolean paused;

  Producers(Trial trial, Contender contender, List<KeyStream> keys, Ledger ledger) {
    producers = create(trial, contender, keys, ledger);
    ThreadFactory factory =
        trial.mode() == Mode.VIRTUAL_CALLERS ? VirtualThreads.factory() : Thread::new;
    for (Producer producer : producers) {
      Thread thread = factory.newThread(() -> loop(producer, ledger));
      thread.setName("producer-" + threads.size());
      thread.setDaemon(true);
      threads.add(thread);
    }
  }

  private static List<Producer> create(
      Trial trial, Contender contender, List<KeyStream> streams, Ledger ledger) {
    if (trial.mode() == Mode.ROUND_TRIP) {
      return RoundTrip.ends(ledger);
    }
    // Wide enough that the contender's own bound is what holds a producer back.
    SluiceConfig config = trial.config();
    int windowItems = 2 * Math.max(config.ringSize(), config.maxBatchSize());
    int count = streams.size();
    Callback<Object, Object> callback = ledger.openCallback();
    List<Producer> producers = new ArrayList<>();
    for (KeyStream keys : streams) {
      producers.add(
          switch (trial.mode()) {
            case FUTURES -> new FutureProducer(contender, keys, ledger, windowItems / count, null);
            case CANCELLING, TIMING_OUT ->
                new FutureProducer(
                    contender,
                    keys,
                    ledger,
                    windowItems / count,
                    new Leavers(trial.mode() == Mode.CANCELLING, ledger));
            case CALLERS, TIMED_CALLERS, VIRTUAL_CALLERS ->
                new WaitingCaller(
                    contender, keys, ledger, trial.mode().timed(), trial.pause().toNanos());
            case LONE -> new LoneProducer(contender, keys, ledger, trial.warmup().toNanos() / 2);
            case PACED ->
                new PacedProducer(
                    contender,
                    keys,
                    ledger,
                    callback,
                    1e9 * count / trial.rate(),
                    (double) producers.size() / count,
                    Math.min(2 * windowItems, 1 << 20) / count + 1,
                    count == 1);
            default ->
                new CallbackProducer(
                    contender,
                    keys,
                    ledger.openSubmitted(),
                    callback,
                    trial.mode() == Mode.SUBMIT_ALL);
          });
    }
    return producers;
  }

  private void loop(Producer producer, Ledger ledger) {
    try {
      do {
        producer.step();
        while (paused && running) {
          long pausedAt = System.nanoTime();
          LockSupport.park();
          producer.resume(System.nanoTime() - pausedAt);
        }
      } while (running);
      producer.finish();
    } catch (InterruptedException | RuntimeException | Error e) {
      ledger.fault("a producer failed with " + e);
    }
  }

  void start() {
    threads.forEach(Thread::start);
  }

  void rush(boolean on) {
    producers.forEach(producer -> producer.rush(on));
  }

  Set<Long> threadIds() {
    return threads.stream().map(Thread::getId).collect(toSet());
  }

  void pause(boolean on) {
    paused = on;
    if (!on) {
      threads.forEach(LockSupport::unpark);
    }
  }

  void stop() {
    running = false;
    if (paused) {
      pause(false);
    }
  }

  /** Waits for the threads to end, and throws if one has not by the deadline. */
  void join(long deadlineNanos) throws InterruptedException {
    for (Thread thread : threads) {
      NANOSECONDS.timedJoin(thread, deadlineNanos - System.nanoTime());
      if (thread.isAlive()) {
        threads.forEach(Thread::interrupt);
        throw new TrialException("a producer was left waiting for room or for an outcome");
      }
    }
  }

  long futureBytes() {
    return producers.get(0) instanceof FutureProducer first
        ? Meter.bytesOf(first.futureClass())
        : 0;
  }
}
