package io.sluice.stress;

import io.sluice.metrics.Metrics;
import io.sluice.setup.Context;
import io.sluice.setup.EngineSettings;
import io.sluice.setup.Errors;
import io.sluice.setup.Recipients;
import io.sluice.setup.UserCode;
import io.sluice.wait.Clock;
import io.sluice.wait.Wait;
import io.sluice.wait.Waiter;
import java.util.concurrent.RejectedExecutionException;
import org.agrona.concurrent.SystemNanoClock;
import org.jspecify.annotations.Nullable;

/** What the stages need around them, with nothing in it that takes part in a race. */
final class Fixtures {
  static final Clock CLOCK = new Clock(SystemNanoClock.INSTANCE);

  static final Context CONTEXT =
      new Context(
          "stress",
          new UserCode(
              false, true, null, null, null, error -> false, null, null, null, error -> {}),
          CLOCK,
          CLOCK,
          new Nobody(),
          new PlainErrors(),
          new Metrics("stress"));

  private Fixtures() {}

  static Waiter waiter() {
    return new Waiter(CLOCK, Wait.BLOCKING);
  }

  static EngineSettings settings(int ringSize, boolean singleProducer) {
    return new EngineSettings(
        "stress",
        EngineSettings.Threading.DEDICATED,
        new EngineSettings.Ingress(ringSize, singleProducer, false, EngineSettings.OFF),
        new EngineSettings.Batching(1, EngineSettings.OFF, 0, EngineSettings.OFF),
        1,
        EngineSettings.SameKey.WAIT,
        new EngineSettings.Rate(
            EngineSettings.OFF, EngineSettings.OFF, 1, EngineSettings.RateUnit.BATCHES),
        new EngineSettings.Retry(1, 0, 0, false),
        EngineSettings.OFF,
        EngineSettings.OFF,
        new EngineSettings.Waits(Wait.BLOCKING, Wait.BLOCKING, Wait.BLOCKING, Wait.BLOCKING));
  }

  private static final class Nobody implements Recipients {
    @Override
    public boolean tell(
        Object recipient, Object item, @Nullable Object result, @Nullable Throwable error) {
      return true;
    }

    @Override
    public boolean isGone(Object recipient) {
      return false;
    }

    @Override
    public Object nobody() {
      return this;
    }
  }

  private static final class PlainErrors implements Errors {
    @Override
    public RuntimeException rejected(
        String message, Refusal why, int accepted, @Nullable Throwable cause) {
      return new RejectedExecutionException(why.name());
    }

    @Override
    public Throwable timedOut(String message, boolean handlerMayHaveSeen) {
      return new IllegalStateException(message);
    }

    @Override
    public Throwable abandoned(
        String message, boolean handlerMayHaveSeen, @Nullable Throwable cause) {
      return new IllegalStateException(message);
    }
  }
}
