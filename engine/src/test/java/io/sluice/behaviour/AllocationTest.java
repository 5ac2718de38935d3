package io.sluice.behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import io.sluice.Callback;
import io.sluice.Sluice;
import io.sluice.testing.EngineFixture;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Once warm, the callback path allocates under 0.1 byte an item on all threads together. */
class AllocationTest extends EngineFixture {
  private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();
  private static final int WARM_ROUNDS = 100;

  /** Enough that a pool which reaches its full size only now, once, stays well under the limit. */
  private static final int ROUNDS = 600;

  private final List<Integer> items = range(0, 4_096);
  private final AtomicLong told = new AtomicLong();
  private final Callback<Integer, String> callback =
      (item, result, error) -> told.incrementAndGet();

  @ParameterizedTest
  @CsvSource({
    "threading=dedicated, false",
    "threading=dedicated workers=2, true",
    "threading=shared, false",
    "threading=shared producers=single, true",
    "threading=manual, false"
  })
  void callbacksAllocateNothing(String settings, boolean inBulk) {
    var engine =
        start(
            settings + " batch.linger=1h",
            Sluice.<Integer, String>builder(batch -> batch.completeAll("done")));
    boolean manual = settings.contains("manual");
    pump(engine, WARM_ROUNDS, inBulk, manual);

    long before = allocatedBytes();
    pump(engine, ROUNDS, inBulk, manual);
    long bytes = allocatedBytes() - before;

    assertThat((double) bytes / (ROUNDS * items.size())).isLessThan(0.1);
  }

  /** Workers start when they are needed, so the threads are listed anew each time. */
  private long allocatedBytes() {
    return Stream.concat(engineThreads().stream(), Stream.of(Thread.currentThread()))
        .mapToLong(thread -> THREADS.getThreadAllocatedBytes(thread.getId()))
        .sum();
  }

  /** Each round waits for its outcomes, so the ring is never full and nothing merges. */
  private void pump(Sluice<Integer, String> engine, int rounds, boolean inBulk, boolean manual) {
    for (int round = 0; round < rounds; round++) {
      long target = told.get() + items.size();
      if (inBulk) {
        engine.submitAll(items, callback);
      } else {
        for (int index = 0; index < items.size(); index++) {
          engine.submit(items.get(index), callback);
        }
      }
      while (told.get() < target) {
        if (!manual || engine.poll() == 0) {
          LockSupport.parkNanos(50_000);
        }
      }
    }
  }
}
