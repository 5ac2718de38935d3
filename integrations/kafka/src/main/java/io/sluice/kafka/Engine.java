package io.sluice.kafka;

import io.sluice.Sluice;
import io.sluice.SluiceConfig;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.agrona.concurrent.NanoClock;

/** What the source needs of an engine besides submitting to it. */
final class Engine {
  /** More than the engine takes, so that in steady flow the engine's bound is the one that acts. */
  private static final int RINGS_HELD = 4;

  private static final long STATS_INTERVAL_NANOS = Duration.ofMillis(50).toNanos();

  private final Sluice<?, ?> sluice;
  private final NanoClock clock;
  private final boolean manual;
  private final long recordLimit;
  private boolean partitioned;
  private long nextStatsNanos;

  Engine(Sluice<?, ?> sluice, NanoClock clock) {
    SluiceConfig config = sluice.stats().config();
    this.sluice = sluice;
    this.clock = clock;
    this.manual = config.threading() == SluiceConfig.Threading.MANUAL;
    this.recordLimit = (long) RINGS_HELD * Math.max(config.ringSize(), config.maxBatchSize());
    this.nextStatsNanos = clock.nanoTime();
  }

  /** How many records the source may hold for this engine. */
  long recordLimit() {
    return recordLimit;
  }

  boolean isManual() {
    return manual;
  }

  /**
   * Whether it was built with {@code partitionBy}. Only its statistics show that, while it holds
   * items, and they cost too much to take at every refusal.
   */
  boolean isPartitioned() {
    if (!partitioned && clock.nanoTime() - nextStatsNanos >= 0) {
      partitioned = sluice.stats().partitions() > 0;
      nextStatsNanos = clock.nanoTime() + STATS_INTERVAL_NANOS;
    }
    return partitioned;
  }

  /** Runs an engine that has no threads of its own, and counts the work done. */
  int drive() {
    return manual ? sluice.poll() : 0;
  }

  long cancelled() {
    return sluice.stats().cancelled();
  }

  boolean runsABatch() {
    return sluice.stats().running() > 0;
  }

  CompletableFuture<?> flush() {
    return sluice.flush();
  }
}
