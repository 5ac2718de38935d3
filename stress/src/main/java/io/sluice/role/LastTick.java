package io.sluice.role;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import io.sluice.batcher.EventProcessor;
import io.sluice.wait.Standby;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressMeta;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.L_Result;

/**
 * Work is left for a blocked worker after the standby has looked, and before it decides whether to
 * stop. The alert finds it ticking and does nothing, so the borrowed role must keep it going.
 */
@Outcome(id = Rig.ALL_TOLD, expect = ACCEPTABLE, desc = "This tick or the next picked it up.")
@Outcome(expect = FORBIDDEN, desc = "The work waits for user code in another stage.")
public final class LastTick {
  private LastTick() {}

  /** An asynchronous handler's stage completes while a worker is in the key function. */
  @JCStressTest
  @JCStressMeta(LastTick.class)
  @State
  public static class AgainstDelivery {
    private final Rig rig = new Rig(0, 1);
    private final Runnable publish = rig.delivery(() -> {});

    public AgainstDelivery() {
      rig.blockInKeyFunction();
      rig.bringTickDue();
    }

    @Actor
    public void standby() {
      rig.meeting.arrive();
      rig.batcher().run();
    }

    @Actor
    public void publisher() {
      rig.meeting.follow();
      publish.run();
      rig.batcherRole.wakeForJob();
    }

    @Arbiter
    public void later(L_Result r) {
      rig.passTick();
      r.r1 = rig.outcome();
    }
  }

  /** A worker leaves work for the batcher, and goes on to a callback that blocks. */
  @JCStressTest
  @JCStressMeta(LastTick.class)
  @State
  public static class AgainstReport {
    private final Rig rig = new Rig(0, 1);
    private final EventProcessor processor = rig.processor();
    private final Standby standby = rig.standby();

    public AgainstReport() {
      rig.blockInCallback();
      rig.bringTickDue();
    }

    @Actor
    public void standby() {
      rig.meeting.arrive();
      rig.batcher().run();
    }

    @Actor
    public void worker() {
      rig.meeting.follow();
      processor.requestStep();
      standby.alert();
    }

    @Arbiter
    public void later(L_Result r) {
      rig.passTick();
      r.r1 = processor.hasWork() ? "a report left waiting" : Rig.ALL_TOLD;
    }
  }
}
