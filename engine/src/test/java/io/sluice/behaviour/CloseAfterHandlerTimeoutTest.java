package io.sluice.behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.SimulationBridge;
import io.sluice.Sluice;
import io.sluice.SluiceTimeoutException;
import io.sluice.testing.Await;
import io.sluice.testing.Background;
import io.sluice.testing.EngineFixture;
import io.sluice.testing.Script;
import io.sluice.testing.Valve;
import java.time.Duration;
import org.junit.jupiter.api.Test;

/** Promise 12, where every caller has been told and only a timed-out handler is left. */
class CloseAfterHandlerTimeoutTest extends EngineFixture {
  private final Script<Integer> script = script();
  private final Valve valve = valve();

  private Sluice<Integer, String> stuckOnItemOne() {
    var builder =
        script
            .answeringAfter(
                items -> {
                  if (items.contains(1)) {
                    valve.passDeaf();
                  }
                })
            .clock(clock)
            .config(config("timeout.handler=1s same-key=overlap"));
    var engine = watch(SimulationBridge.build(builder, null, clock));
    var stuck = engine.submit(1);
    valve.awaitArrivals(1);
    clock.advance(Duration.ofSeconds(1));
    assertThat(Await.failure(stuck)).isInstanceOf(SluiceTimeoutException.class);
    return engine;
  }

  @Test
  void noCloseWaitsForAHandlerThatATimedCloseHasGivenUpOn() {
    var engine = stuckOnItemOne();
    var untimed = Background.run(engine::close);
    Await.until("only the handler was left", () -> engineThreads().size() == 1);

    assertThat(engine.close(Duration.ZERO)).isFalse();

    Background.run(engine::close).result();
    untimed.result();
  }

  @Test
  void aTimeOutThatHasNotRunOutCutsNoCloseShort() {
    var engine = stuckOnItemOne();
    engine.submit(2, (item, result, error) -> engine.close(Duration.ofDays(1)));
    Await.until("only the handler was left", () -> engineThreads().size() == 1);
    var closing = Background.run(engine::close).awaitParked();

    // A warning for each look, and more looks than a forced close would take.
    for (int look = 0; look < 30; look++) {
      int before = logs.warnings().size();
      clock.advance(Duration.ofMinutes(1));
      Await.until("it looked", () -> logs.warnings().size() > before || closing.isDone());
    }

    assertThat(closing.isDone()).as("returned beside a running handler").isFalse();
    valve.open();
    closing.result();
  }
}
