package io.sluice.bench.options;

import io.sluice.SluiceConfig;
import java.util.stream.Stream;

/** What an engine's wait strategies mean for the commands that run it. */
public final class Waits {
  private Waits() {}

  /** Whether its own threads all park when they have no work, and so use no CPU. */
  public static boolean allBlock(SluiceConfig config) {
    return Stream.of(config.batcherWait(), config.workerWait(), config.completerWait())
        .allMatch(SluiceConfig.Wait.BLOCKING::equals);
  }
}
