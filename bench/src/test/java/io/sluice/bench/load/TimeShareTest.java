package io.sluice.bench.load;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TimeShareTest {
  @TempDir Path folder;

  private TimeShare share(int place) {
    return new TimeShare(folder.toString(), place, 3);
  }

  @ParameterizedTest
  @CsvSource({"0, 780, 0", "1, 780, 260", "2, 780, 520", "0, 781, 779", "2, 1299, 1"})
  void turnsFollowOneAnotherByTheWallClock(int place, long nowMillis, long waitMillis) {
    assertThat(share(place).millisToTurn(nowMillis)).isEqualTo(waitMillis);
  }

  @Test
  void aForkWaitsForEveryEarlierWarmUp() throws Exception {
    var waiting =
        new FutureTask<>(
            () -> {
              share(2).awaitWarmUps(2);
              return true;
            });
    Thread thread = new Thread(waiting);
    share(1).endWarmUp();
    thread.start();
    while (thread.isAlive() && thread.getState() != Thread.State.TIMED_WAITING) {
      Thread.onSpinWait();
    }
    assertThat(waiting).isNotDone();

    share(0).endWarmUp();

    assertThat(waiting.get()).isTrue();
  }

  @Test
  void aLoadIsPausedAgainAfterEachTurn() throws InterruptedException {
    List<Boolean> pauses = new ArrayList<>();

    share(0).run(251_000_000, pauses::add);

    assertThat(pauses).containsExactly(false, true, false, true);
  }
}
