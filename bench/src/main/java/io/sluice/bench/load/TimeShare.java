package io.sluice.bench.load;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Consumer;

/**
 * One fork's part in a round whose forks run side by side. They warm up one after another, and are
 * then measured in short turns by the wall clock. What a wake-up costs on a shared host changes by
 * the second, and by more than the contenders differ; this way all of them meet the same host.
 *
 * @param folder where each fork leaves a file once it has warmed up
 * @param place this fork's, from 0
 */
public record TimeShare(String folder, int place, int places) implements Serializable {
  /** That of a fork which has the machine to itself. */
  public static final TimeShare ALONE = new TimeShare("", 0, 1);

  /** A turn's first item finds every cache cold, so a turn must hold well over a hundred. */
  private static final long TURN_MILLIS = 250;

  /** The gap after a turn is for a late start, and for the harness's own readings. */
  private static final long SLOT_MILLIS = TURN_MILLIS + 10;

  private static final long POLL_MILLIS = 50;

  public boolean isAlone() {
    return places == 1;
  }

  /** Lets the next fork go on. Also for whoever sees this one end, in case it never got so far. */
  public void endWarmUp() {
    try {
      Files.writeString(marker(place), "");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Waits until so many forks, from the first on, have warmed up. */
  void awaitWarmUps(int count) throws InterruptedException {
    for (int other = 0; other < count; other++) {
      while (!Files.exists(marker(other))) {
        MILLISECONDS.sleep(POLL_MILLIS);
      }
    }
  }

  private Path marker(int whose) {
    return Path.of(folder, "warm-" + whose);
  }

  /**
   * Lets a paused load run for so long in this fork's turns, and returns how long it stood still.
   */
  long run(long nanos, Consumer<Boolean> pause) throws InterruptedException {
    long start = System.nanoTime();
    long ran = 0;
    for (long left = nanos; left > 0; left -= MILLISECONDS.toNanos(TURN_MILLIS)) {
      MILLISECONDS.sleep(millisToTurn(System.currentTimeMillis()));
      long resumedAt = System.nanoTime();
      pause.accept(false);
      NANOSECONDS.sleep(Math.min(left, MILLISECONDS.toNanos(TURN_MILLIS)));
      pause.accept(true);
      ran += System.nanoTime() - resumedAt;
    }
    return System.nanoTime() - start - ran;
  }

  long millisToTurn(long nowMillis) {
    return Math.floorMod(place * SLOT_MILLIS - nowMillis, places * SLOT_MILLIS);
  }

  /** Waits until the forks that began a little later have had their last turn. */
  void awaitOthers() throws InterruptedException {
    MILLISECONDS.sleep(places * SLOT_MILLIS);
  }
}
