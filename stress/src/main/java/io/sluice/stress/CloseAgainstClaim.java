package io.sluice.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import java.util.concurrent.RejectedExecutionException;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;
import org.openjdk.jcstress.infra.results.L_Result;

/** An item that races with the close is accepted exactly if the batcher will wait for it. */
public final class CloseAgainstClaim {
  private CloseAgainstClaim() {}

  /** The claim is a CAS. */
  @JCStressTest
  @Outcome(id = "true, 0, a", expect = ACCEPTABLE, desc = "Accepted, and within the end.")
  @Outcome(id = "false, -1, -", expect = ACCEPTABLE, desc = "Rejected, and not on the ring.")
  @Outcome(expect = FORBIDDEN, desc = "The caller and the batcher disagree.")
  @State
  public static class MultiProducer {
    private final Ingress ingress = new Ingress(2, false);

    @Actor
    public void caller(LLL_Result r) {
      r.r1 = ingress.offer('a');
    }

    @Actor
    public void closer(LLL_Result r) {
      ingress.backpressure.close(null);
      r.r2 = ingress.reader.end();
    }

    @Arbiter
    public void batcher(LLL_Result r) {
      r.r3 = ingress.take();
    }
  }

  /** The claim is a store and a fence. */
  @JCStressTest
  @Outcome(id = "true, 0, a", expect = ACCEPTABLE, desc = "Accepted, and within the end.")
  @Outcome(id = "false, -1, -", expect = ACCEPTABLE, desc = "Rejected, and not on the ring.")
  @Outcome(expect = FORBIDDEN, desc = "The caller and the batcher disagree.")
  @State
  public static class SingleProducer {
    private final Ingress ingress = new Ingress(2, true);

    @Actor
    public void caller(LLL_Result r) {
      r.r1 = ingress.offer('a');
    }

    @Actor
    public void closer(LLL_Result r) {
      ingress.backpressure.close(null);
      r.r2 = ingress.reader.end();
    }

    @Arbiter
    public void batcher(LLL_Result r) {
      r.r3 = ingress.take();
    }
  }

  /** This caller really parks, so one that is not released is a test that times out. */
  @JCStressTest
  @Outcome(id = "CLOSED", expect = ACCEPTABLE, desc = "Released, and told why.")
  @Outcome(expect = FORBIDDEN, desc = "It got into a full ring.")
  @State
  public static class BlockedCaller {
    private final Ingress ingress = new Ingress(1, false);
    private final Meeting meeting = new Meeting();

    public BlockedCaller() {
      ingress.submit('a');
    }

    @Actor
    public void caller(L_Result r) {
      meeting.arrive();
      try {
        ingress.submit('b');
        r.r1 = "accepted";
      } catch (RejectedExecutionException e) {
        r.r1 = e.getMessage();
      }
    }

    @Actor
    public void closer() {
      meeting.follow();
      ingress.backpressure.close(null);
    }
  }
}
