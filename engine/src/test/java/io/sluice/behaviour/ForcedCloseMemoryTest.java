package io.sluice.behaviour;

import static io.sluice.testing.Await.until;
import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.Sluice;
import io.sluice.testing.EngineFixture;
import io.sluice.testing.OnThreads;
import io.sluice.testing.Valve;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Promise 5, for the answers that a handler gave before a forced close. */
class ForcedCloseMemoryTest extends EngineFixture {
  private volatile Reference<Object> answer;

  private Object watchedAnswer() {
    Object made = new Object();
    answer = new WeakReference<>(made);
    return made;
  }

  @OnThreads
  void anAnswerGivenInTimeIsNotReachableAfterwards(String threading) {
    Valve valve = valve();
    var engine =
        start(
            threading,
            Sluice.<Integer, Object>builder(
                batch -> {
                  batch.complete(0, watchedAnswer());
                  valve.pass();
                }));
    engine.submit(0, (item, result, error) -> {});
    valve.awaitArrivals(1);
    engine.close(Duration.ZERO);
    until("the threads ended", () -> engineThreads().isEmpty());
    assertThat(engine.stats().succeeded()).isOne();

    assertCollected();
  }

  @ParameterizedTest
  @ValueSource(strings = {"wait", "overlap"})
  void norIsThatOfAHandlerThatOutlivedItsTimeOutAndTheClose(String sameKey) {
    Valve valve = valve();
    var builder =
        Sluice.<Integer, Object>builder(
            batch -> {
              batch.complete(0, watchedAnswer());
              valve.passDeaf();
            });
    var engine = start("timeout.handler=1s same-key=" + sameKey, builder.clock(clock));
    engine.submit(0, (item, result, error) -> {});
    valve.awaitArrivals(1);
    clock.advance(Duration.ofSeconds(1));
    until("the caller was told", () -> engine.stats().succeeded() == 1);
    engine.close(Duration.ZERO);
    valve.open();
    until("the threads ended", () -> engineThreads().isEmpty());

    assertCollected();
  }

  private void assertCollected() {
    for (int round = 0; round < 5 && !answer.refersTo(null); round++) {
      System.gc();
    }
    assertThat(answer.refersTo(null)).as("the answer was collected").isTrue();
  }
}
