package io.sluice.bench.compare;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.SluiceConfig;
import io.sluice.bench.keys.KeySpec;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HeatTest {
  @ParameterizedTest
  @CsvSource({
    "PACED_1K, batch.linger, 1ms, true",
    "PACED_1K, wait, busy-spin, false",
    "SATURATED, workers, 1, true",
    "CALLERS_64, workers, 1, true",
    "SATURATED, rate.limit, 10/s, false",
    "CALLBACKS, workers, 1, false",
    "CALLERS_VIRTUAL, workers, 1, false",
    "FULL_TABLE, workers, 1, false"
  })
  void contendersTakeTurnsOnlyIfLittleRunsBetweenThem(
      Case load, String key, String value, boolean sharesTime) {
    var trial =
        load.trial(
            SluiceConfig.defaults().with(key, value),
            KeySpec.of(KeySpec.Shape.UNIFORM),
            Duration.ZERO,
            Duration.ofSeconds(1));

    assertThat(new Heat(load.id(), trial, List.of()).sharesTime()).isEqualTo(sharesTime);
  }
}
