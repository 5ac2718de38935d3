package io.sluice.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.logging.Level;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SimulationTest {
  private static final int SEEDS = 6_000;

  private final Level level = Simulate.ENGINE_LOG.getLevel();

  @BeforeEach
  void silenceWarnings() {
    Simulate.ENGINE_LOG.setLevel(Level.OFF);
  }

  @AfterEach
  void restoreWarnings() {
    Simulate.ENGINE_LOG.setLevel(level);
  }

  @Test
  void everySeedKeepsEveryPromise() throws InterruptedException {
    Seeds seeds = Seeds.run(0, SEEDS, 1);

    assertThat(seeds.failures()).isEmpty();
    assertThat(seeds.passed()).isEqualTo(SEEDS);
    for (Sight sight : Sight.values()) {
      assertThat(seeds.count(sight)).as("seeds that came across %s", sight).isGreaterThan(20);
    }
  }

  /** These depend on the order of the dice: after a change to it, find new ones in a long run. */
  @ParameterizedTest(name = "{1}")
  @CsvSource({
    "32529, a partition goes idle while the engine's quota waits for its batch",
    "96588, a batch is left for a busy worker as the workers stop cutting",
    "223981, an internal error strikes while a partition is remembered",
    "233074, the clock fails at the end of the engine's last step",
    "229717, a lower weight limit splits a whole retry after a refusal",
    "659900, a callback is stuck when stuck handlers have used up the spare threads"
  })
  void aRareSeedKeepsEveryPromise(long seed, String situation) throws InterruptedException {
    assertThat(Seeds.run(seed, 1, 1).failures()).as(situation).isEmpty();
  }

  @Test
  void aSeedReplaysEventForEvent() {
    for (long seed = 0; seed < 100; seed++) {
      assertThat(events(seed)).as("seed %d", seed).isNotEmpty().isEqualTo(events(seed));
    }
  }

  private static List<String> events(long seed) {
    List<String> events = new ArrayList<>();
    Simulation.run(seed, events::add);
    return events;
  }
}
