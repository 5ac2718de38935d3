package io.sluice.behaviour;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.RateLimiter;
import io.sluice.Sluice;
import io.sluice.testing.Await;
import io.sluice.testing.EngineFixture;
import io.sluice.testing.Valve;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** A thread factory that is slow to make the completer's thread holds up no batch. */
class SlowCompleterStartTest extends EngineFixture {
  /** After the batcher's and the first worker's. */
  private static final int COMPLETER = 3;

  private final Valve handler = valve();
  private final Valve factory = valve();
  private final CountDownLatch secondCall = new CountDownLatch(2);
  private final AtomicInteger threads = new AtomicInteger();

  private Sluice.Builder<Integer, String> builder() {
    return this.<Integer>script()
        .answeringAfter(
            items -> {
              handler.pass();
              secondCall.countDown();
            })
        .threadFactory(
            task -> {
              int number = threads.incrementAndGet();
              if (number == COMPLETER) {
                factory.passDeaf();
              }
              return new Thread(task, name + "-" + number);
            });
  }

  private void awaitParked(int number) {
    Await.until(
        "thread " + number + " parked",
        () -> threadsNamed("" + number).get(0).getState() == Thread.State.WAITING);
  }

  @Test
  void aWorkerThatIsStartingTheCompleterGetsNoBatch() throws InterruptedException {
    var engine =
        start(
            "workers=2",
            builder().rateLimiter(RateLimiter.of(1_000, Duration.ofSeconds(1), 1_000)));
    engine.submit(0);
    handler.awaitArrivals(1);
    awaitParked(1);
    handler.open();
    factory.awaitArrivals(1);
    engine.submit(1);

    assertThat(secondCall.await(2, SECONDS)).as("the second batch started").isTrue();
  }

  @Test
  void aWorkerThatHasCutABatchDoesNotWaitForTheFactory() throws InterruptedException {
    var engine = start("batch.max-size=1 workers=2", builder().key(item -> item < 0 ? null : item));
    handler.open();
    assertAnswered(engine.submit(0), 0);
    awaitParked(2);
    engine.trySubmitAll(List.of(-1, 1));

    assertThat(secondCall.await(2, SECONDS)).as("the second batch started").isTrue();
  }
}
