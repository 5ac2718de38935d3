package io.sluice.behaviour;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.sluice.Batch;
import io.sluice.ConfigException;
import io.sluice.Sluice;
import io.sluice.SluiceConfig;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Longer runs of items than the simulation's small rings make: they take the batcher's bulk paths,
 * grow its table, and outlive the ring's arrays.
 */
@Timeout(120)
class BulkPathsTest {
  private record Key(int id, int hash) {
    @Override
    public int hashCode() {
      if (id < 0) {
        throw new IllegalStateException("a bad key");
      }
      return hash;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Key key && key.id == id;
    }
  }

  private final List<Map.Entry<Integer, Integer>> handled = new ArrayList<>();

  private void handle(Batch<Key, Integer> batch) {
    for (int i = 0; i < batch.size(); i++) {
      handled.add(Map.entry(batch.get(i).id(), batch.callers(i)));
      batch.complete(i, batch.get(i).id());
    }
  }

  @ParameterizedTest(name = "batches of {0}, {1} keys, {2} hashes, key function {3}")
  @CsvSource({
    "1000, 3000, 3000, false",
    "1000, 3000, 700, false",
    "1000, 3000, 700, true",
    "100, 600, 5, false",
    "7, 100000, 100000, true",
    "1, 2000, 1500, false"
  })
  void entriesMatchAMapInOrderOfArrival(int size, int keys, int hashes, boolean keyFunction) {
    var random = new SplittableRandom(size + keys + hashes);
    var config = SluiceConfig.defaults().with("threading", "manual").withMaxBatchSize(size);
    var builder = Sluice.<Key, Integer>builder(this::handle).config(config);
    try (var engine = (keyFunction ? builder.key(key -> key) : builder).build()) {
      for (int round = 0; round < 12; round++) {
        Map<Integer, Integer> expected = new LinkedHashMap<>();
        List<Map.Entry<Integer, CompletableFuture<Integer>>> callers = new ArrayList<>();
        for (int left = random.nextInt(1, 8_000); left > 0; left--) {
          int id = random.nextInt(500) == 0 ? -1 : random.nextInt(keys);
          callers.add(Map.entry(id, engine.submit(new Key(id, id % hashes))));
          expected.merge(id, 1, Integer::sum);
        }
        if (round % 3 == 1) {
          engine.submit(new Key(keys, 0)).cancel(false);
        }
        expected.remove(-1);
        handled.clear();
        while (engine.poll() > 0) {}

        assertThat(handled).isEqualTo(List.copyOf(expected.entrySet()));
        for (var caller : callers) {
          assertThat(caller.getValue().exceptionally(error -> -1).getNow(null))
              .isEqualTo(caller.getKey());
        }
      }
    }
  }

  @Test
  void nobodyIsLostWhileCollectionsRenewTheRingUnderTwoProducers() throws InterruptedException {
    int each = 1_500_000;
    var right = new AtomicLong();
    var engine =
        Sluice.<Integer, Integer>builder(
                batch -> {
                  for (int i = 0; i < batch.size(); i++) {
                    batch.complete(i, batch.get(i));
                  }
                })
            .config(SluiceConfig.defaults().withRingSize(1024).withMaxBatchSize(300))
            .build();
    Runnable producer =
        () -> {
          for (int i = 0; i < each; i++) {
            engine.submit(
                i % 5_000, (item, result, error) -> right.addAndGet(item.equals(result) ? 1 : 0));
            if (i % 300_000 == 0) {
              System.gc();
            }
          }
        };
    Thread other = new Thread(producer);
    other.start();
    producer.run();
    other.join();
    engine.close();

    assertThat(right).hasValue(2L * each);
  }

  @Test
  void aRunningEngineRefusesBatchesThatTheHeapCannotHold() {
    int largest = 1 << 22;
    assumeTrue(Runtime.getRuntime().maxMemory() < 1_000L * largest, "this heap could hold them");
    var config = SluiceConfig.defaults();
    try (var engine = Sluice.<Key, Integer>builder(this::handle).config(config).build()) {
      assertThatThrownBy(() -> engine.reconfigure(config.withMaxBatchSize(largest)))
          .isInstanceOf(ConfigException.class)
          .hasMessageContaining("batch.max-size = " + largest);
      assertThat(engine.submit(new Key(1, 1)).join()).isEqualTo(1);
    }
  }
}
