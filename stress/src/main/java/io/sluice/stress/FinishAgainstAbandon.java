package io.sluice.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import io.sluice.job.Call;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;
import org.openjdk.jcstress.infra.results.ZZZ_Result;
import org.openjdk.jcstress.infra.results.ZZ_Result;

/** Of a handler that ends and a batcher that gives up on it, exactly one answers the callers. */
public final class FinishAgainstAbandon {
  private FinishAgainstAbandon() {}

  /** The interrupt must not outlast the call, or it would hit the next batch. */
  @JCStressTest
  @Outcome(id = "finished, false, false", expect = ACCEPTABLE, desc = "The worker won.")
  @Outcome(
      id = {"never began, true, false", "lost, true, false"},
      expect = ACCEPTABLE,
      desc = "The batcher won.")
  @Outcome(expect = FORBIDDEN, desc = "Both or neither won, or an interrupt was left.")
  @State
  public static class Handler {
    private final Call call = new Call();
    private final Meeting meeting = new Meeting();

    @Actor
    public void worker(LLL_Result r) {
      meeting.arrive();
      if (call.begin()) {
        meeting.follow();
        r.r1 = call.finish() ? "finished" : "lost";
      } else {
        r.r1 = "never began";
      }
      meeting.follow();
      r.r3 = Thread.interrupted();
    }

    @Actor
    public void batcher(LLL_Result r) {
      meeting.follow();
      r.r2 = call.abandon();
    }
  }

  /** The batcher changes a job's callers only if the worker will not have them told. */
  @JCStressTest
  @Outcome(id = "true, true, true", expect = ACCEPTABLE, desc = "It was recalled in time.")
  @Outcome(id = "true, false, false", expect = ACCEPTABLE, desc = "It had finished.")
  @Outcome(expect = FORBIDDEN, desc = "They disagree, or the recall has cost the job its end.")
  @State
  public static class Recall {
    private final Call call = new Call();
    private final Meeting meeting = new Meeting();

    @Actor
    public void worker(ZZZ_Result r) {
      meeting.arrive();
      r.r1 = call.begin() && call.finish();
      r.r2 = call.isRecalled();
    }

    @Actor
    public void batcher(ZZZ_Result r) {
      meeting.follow();
      call.recall();
      r.r3 = call.isRecalled();
    }
  }

  /** A stage can complete on any thread. */
  @JCStressTest
  @Outcome(
      id = {"true, false", "false, true"},
      expect = ACCEPTABLE,
      desc = "One of them won.")
  @Outcome(expect = FORBIDDEN, desc = "Both or neither won.")
  @State
  public static class AsyncStage {
    private final Call call = new Call();

    public AsyncStage() {
      call.begin();
      call.awaitStage();
    }

    @Actor
    public void stage(ZZ_Result r) {
      r.r1 = call.finishStage();
    }

    @Actor
    public void batcher(ZZ_Result r) {
      r.r2 = call.abandon();
    }
  }
}
