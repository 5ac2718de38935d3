package io.sluice.bench.load;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.time.Duration;

/**
 * Warms up a slow load. The JIT compiles a method fully after some thousands of calls, which at
 * 1,000 batches a second takes longer than a whole trial. In a rush the handler costs nothing,
 * callers do not pause, and paced producers go faster and partly in bursts.
 *
 * <p>Rushes alternate with spells of the real load. Code compiled for the rush alone would be
 * thrown away at the first branch that only the real load takes, just as measuring begins.
 */
final class Rush {
  private static final long SPELL_NANOS = 50_000_000;
  private static final long MAX_SETTLING_NANOS = 300_000_000;

  private final Producers producers;
  private final Work work;
  private final Ledger ledger;
  private boolean rushing;

  Rush(Producers producers, Work work, Ledger ledger) {
    this.producers = producers;
    this.work = work;
    this.ledger = ledger;
  }

  /** Warms up for about the time asked for, or longer, and leaves the real load running. */
  void warmUp(Duration asked) throws InterruptedException {
    // A contender that adapts to its load needs a moment to forget the last rush.
    long settlingNanos = Math.min(asked.toNanos() / 5, MAX_SETTLING_NANOS);
    Warmup.await(
        asked.minusNanos(settlingNanos), System::nanoTime, Meter::jvmCpuNanos, this::alternate);
    setRushing(false);
    NANOSECONDS.sleep(settlingNanos);
  }

  private void alternate(long nanos) throws InterruptedException {
    long end = System.nanoTime() + nanos;
    for (long left = nanos; left > 0; left = end - System.nanoTime()) {
      setRushing(!rushing);
      // The latency recorder takes another branch after each reading; the JIT must see both.
      ledger.takeLatencies();
      NANOSECONDS.sleep(Math.min(left, SPELL_NANOS));
    }
  }

  private void setRushing(boolean on) {
    rushing = on;
    work.waiveCost(on);
    producers.rush(on);
  }
}
