package io.sluice.bench.load;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.sluice.bench.keys.KeyStream;
import io.sluice.bench.keys.Keys;
import io.sluice.bench.load.Meter.Reading;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.HdrHistogram.Histogram;

/**
 * Runs a trial. Unless it shares the machine, the producers never pause between warm-up and
 * measurement: the calling thread reads counters a few times a second, and otherwise sleeps.
 */
public final class Harness {
  private static final long SECOND_NANOS = 1_000_000_000;

  /** The most of its life that goes uncounted when a thread ends in mid-run. */
  private static final long SAMPLE_NANOS = 250_000_000;

  private Harness() {}

  /**
   * Measures the contender that the factory makes.
   *
   * @param patience how long to wait for the last outcomes
   * @throws TrialException unless every submission got its own outcome, once
   */
  public static Measurement run(Trial trial, Function<Work, Contender> factory, Duration patience)
      throws InterruptedException {
    return run(trial, factory, patience, TimeShare.ALONE);
  }

  /** The same, in turn with other forks. */
  public static Measurement run(
      Trial trial, Function<Work, Contender> factory, Duration patience, TimeShare share)
      throws InterruptedException {
    share.awaitWarmUps(share.place());
    List<KeyStream> keys = Keys.streams(trial.keys(), trial.producers());
    Ledger ledger = new Ledger();
    Work work = new Work(trial.handlerCost().toNanos(), trial.partitions());
    double overheadBytes =
        trial.mode().keepsWindowOfFutures() ? FutureProducer.overheadBytesPerItem() : 0;
    long heapBefore = Meter.liveHeapBytes();

    Contender contender = factory.apply(work);
    Producers producers = new Producers(trial, contender, keys, ledger);
    // In a service the contender's arrays are old, which makes storing into them dearer.
    Meter.liveHeapBytes();
    producers.start();
    ThreadMeter threads = new ThreadMeter();
    Set<Long> producerIds = producers.threadIds();
    Meter.read(ledger, work, threads, producerIds);
    if (trial.rushed()) {
      new Rush(producers, work, ledger).warmUp(trial.warmup());
    } else {
      Warmup.await(
          trial.warmup(), System::nanoTime, Meter::jvmCpuNanos, nanos -> sleep(nanos, ledger));
    }

    if (!share.isAlone()) {
      producers.pause(true);
      share.endWarmUp();
      share.awaitWarmUps(share.places());
      // The pause takes branches that the JIT has not seen, and it needs a moment for them.
      share.run(Math.min(trial.warmup().toNanos() / 4, SECOND_NANOS), producers::pause);
    }

    ledger.takeLatencies();
    Reading start = Meter.read(ledger, work, threads, producerIds);
    AtomicLong pausedNanos = new AtomicLong();
    Warmup.Sleeper sleeper =
        share.isAlone()
            ? part -> sleep(part, ledger)
            : part -> pausedNanos.addAndGet(share.run(part, producers::pause));
    List<Histogram> latencies = watch(trial, ledger, threads, sleeper);
    Reading end = Meter.read(ledger, work, threads, producerIds);
    if (!share.isAlone()) {
      share.awaitOthers();
    }

    producers.stop();
    work.waiveCost(true);
    contender.hurry();
    long deadline = System.nanoTime() + patience.plus(trial.handlerCost()).toNanos();
    producers.join(deadline);
    while (ledger.answered() < ledger.submitted() && deadline - System.nanoTime() > 0) {
      Thread.sleep(1);
    }
    ledger.verify();
    long retainedBytes = Meter.liveHeapBytes() - heapBefore;
    contender.close();
    ledger.verify();

    double nanos = (double) (end.nanos() - start.nanos() - pausedNanos.get());
    long items = Math.max(0, end.succeeded() - start.succeeded());
    long batches = end.batches() - start.batches();
    long entries = end.entries() - start.entries();
    long leavers = end.leavers() - start.leavers();
    long engineCpuNanos = end.engineCpuNanos() - start.engineCpuNanos();
    long threadsCpuNanos = end.threadsCpuNanos() - start.threadsCpuNanos();
    // The totals are exact, since nothing is in flight, but a rush merges more than the real load.
    double mergedShare =
        trial.rushed()
            ? mergedShare(items, entries)
            : mergedShare(ledger.succeeded(), work.entries());
    return new Measurement(
        items * 1e9 / nanos,
        batches,
        per(entries, batches),
        mergedShare,
        Math.max(0, per(end.allocatedBytes() - start.allocatedBytes(), items) - overheadBytes),
        (end.cpuNanos() - start.cpuNanos()) / nanos,
        engineCpuNanos / nanos,
        per(trial.mode().spinsToKeepTime() ? engineCpuNanos : threadsCpuNanos, items),
        per(leavers, items + leavers),
        retainedBytes,
        producers.futureBytes(),
        ledger.answered(),
        ledger.failed(),
        ledger.firstError(),
        latencies);
  }

  private static List<Histogram> watch(
      Trial trial, Ledger ledger, ThreadMeter threads, Warmup.Sleeper sleeper)
      throws InterruptedException {
    List<Histogram> latencies = new ArrayList<>();
    for (long left = trial.duration().toNanos();
        left > 0 && !ledger.hasFault();
        left -= SECOND_NANOS) {
      for (long part = Math.min(left, SECOND_NANOS); part > 0; part -= SAMPLE_NANOS) {
        sleeper.sleep(Math.min(part, SAMPLE_NANOS));
        threads.sample();
      }
      if (trial.mode().timed()) {
        latencies.add(ledger.takeLatencies());
      }
    }
    return latencies;
  }

  /** Ends early once the trial has failed. */
  private static void sleep(long nanos, Ledger ledger) throws InterruptedException {
    for (long left = nanos; left > 0 && !ledger.hasFault(); left -= SAMPLE_NANOS) {
      NANOSECONDS.sleep(Math.min(left, SAMPLE_NANOS));
    }
  }

  private static double mergedShare(long items, long entries) {
    return entries == 0 ? 0 : Math.max(0, per(items - entries, items));
  }

  private static double per(long amount, long count) {
    return count == 0 ? 0 : (double) amount / count;
  }
}
