package io.sluice.behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.AbandonedException;
import io.sluice.SluiceTimeoutException;
import io.sluice.testing.Await;
import io.sluice.testing.EngineFixture;
import io.sluice.testing.Outcomes;
import io.sluice.testing.Script;
import io.sluice.testing.Valve;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Threads start when they are needed, and one that cannot start loses no caller. */
class LazyThreadsTest extends EngineFixture {
  private final Script<Integer> script = script();
  private final Outcomes<Integer> outcomes = new Outcomes<>();
  private final Valve valve = valve();
  private final Error noThread = new OutOfMemoryError("no more threads");

  private ThreadFactory limitedTo(int threads) {
    var made = new AtomicInteger();
    return task -> {
      if (made.incrementAndGet() > threads) {
        throw noThread;
      }
      return new Thread(task, name + "-" + made);
    };
  }

  @Test
  void anUnusedEngineHasOneThreadAndWorkersComeWithTheBatchesThatNeedThem() {
    var engine = start("workers=64 batch.max-size=1", script.answeringAfter(items -> valve.pass()));
    assertThat(engineThreads()).hasSize(1);

    engine.submitAll(range(0, 3), outcomes);
    valve.awaitArrivals(3);

    assertThat(threadsNamed("worker")).hasSize(3);
  }

  @Test
  void withoutAnyWorkerTheEngineFailsAndTellsItsCallers() {
    var engine = start("", script.answering().threadFactory(limitedTo(1)));

    Throwable error = Await.failure(engine.submit(1));

    assertThat(error).isInstanceOf(AbandonedException.class).hasCause(noThread);
    engine.close();
    assertThat(takeErrors()).containsOnly(noThread);
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 3})
  void aThreadThatCouldNotStartIsTriedAgain(int failingStart) {
    var made = new AtomicInteger();
    ThreadFactory factory =
        task -> {
          if (made.incrementAndGet() == failingStart) {
            throw noThread;
          }
          return new Thread(task, name + "-" + made);
        };
    var builder = script.answeringAfter(items -> valve.pass()).threadFactory(factory);

    start("workers=4 batch.max-size=1", builder).submitAll(range(0, 4), outcomes);

    valve.awaitArrivals(4);
    assertThat(takeErrors()).containsExactly(noThread);
  }

  @Test
  void aSlowThreadFactoryHoldsUpNoBatchThatHasBeenCut() {
    var made = new AtomicInteger();
    ThreadFactory factory =
        task -> {
          if (made.incrementAndGet() == 3) {
            valve.passDeaf();
          }
          return new Thread(task, name + "-" + made);
        };
    var engine = start("workers=2 batch.max-size=1", script.answering().threadFactory(factory));
    assertAnswered(engine.submit(0), 0);

    engine.submitAll(range(1, 3), outcomes);

    assertThat(script.call(1).items()).containsExactly(1);
  }

  @Test
  void withFewerWorkersThanWantedItGoesOn() {
    var builder = script.answeringAfter(items -> valve.pass()).threadFactory(limitedTo(2));
    var engine = start("workers=4 batch.max-size=1", builder);
    engine.submitAll(range(0, 8), outcomes);
    assertThat(takeErrors()).containsOnly(noThread);

    valve.open();
    engine.close();

    assertThat(outcomes.answered()).containsExactlyInAnyOrderElementsOf(range(0, 8));
    assertThat(takeAnyErrors()).allMatch(noThread::equals);
  }

  @Test
  void withoutACompletersThreadTheBatchersTellsThoseWhoTimeOut() {
    var builder = script.answeringAfter(items -> valve.pass()).threadFactory(limitedTo(2));
    var engine = clocked("timeout.item=1s", builder);
    var future = engine.submit(0);
    valve.awaitArrivals(1);

    clock.advance(ms(1_000));

    assertThat(Await.failure(future)).isInstanceOf(SluiceTimeoutException.class);
    assertThat(takeErrors()).containsExactly(noThread);
  }
}
