package io.sluice.bench.load;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WarmupTest {
  private long now;

  @ParameterizedTest(name = "{0} ms asked for, and a JIT that is busy for {1} ms: {2} ms")
  @CsvSource({
    "0, 9000, 0",
    "100, 9000, 600",
    "1000, 0, 1000",
    "1000, 600, 1000",
    "1000, 2500, 2800",
    "2000, 9000, 7000"
  })
  void outlastsTheJitWithinALimit(long asked, long busy, long expected)
      throws InterruptedException {
    long busyNanos = Duration.ofMillis(busy).toNanos();
    Warmup.await(
        Duration.ofMillis(asked),
        () -> now,
        () -> Math.min(now, busyNanos) / 3,
        nanos -> now += nanos);

    assertThat(Duration.ofNanos(now)).hasMillis(expected);
  }
}
