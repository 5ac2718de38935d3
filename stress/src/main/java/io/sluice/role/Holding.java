package io.sluice.role;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import io.sluice.stress.Fixtures;
import io.sluice.wait.Standby;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.II_Result;
import org.openjdk.jcstress.infra.results.ZZ_Result;
import org.openjdk.jcstress.infra.results.Z_Result;

/** What holds for as long as a thread has a role. */
public final class Holding {
  private Holding() {}

  /** A role has one holder, which sees the plain stores of the one before. */
  @JCStressTest
  @Outcome(
      id = {"1, 2", "2, 1", "1, 0", "0, 1"},
      expect = ACCEPTABLE,
      desc = "They took turns, or one found it held.")
  @Outcome(expect = FORBIDDEN, desc = "Both or neither had it, or a store was missed.")
  @State
  public static class OneAtATime {
    private final Role role = new Role();
    private int turns;

    @Actor
    public void worker(II_Result r) {
      r.r1 = takeTurn(true);
    }

    @Actor
    public void owner(II_Result r) {
      r.r2 = takeTurn(false);
    }

    private int takeTurn(boolean byWorker) {
      if (!role.tryTake(byWorker)) {
        return 0;
      }
      int turn = ++turns;
      role.release();
      return turn;
    }
  }

  /** Work is left for a busy worker just as the standby finds that none is. */
  @JCStressTest
  @Outcome(
      id = {"false, true", "true, true"},
      expect = ACCEPTABLE,
      desc = "It stayed awake, or was alerted again.")
  @Outcome(expect = FORBIDDEN, desc = "The standby sleeps while a role is borrowed.")
  @State
  public static class AlertAgainstSleep {
    private final Role role = new Role();
    private final Standby standby = new Standby(Fixtures.waiter());

    public AlertAgainstSleep() {
      standby.alert();
    }

    @Actor
    public void worker() {
      role.tryTake(true);
      standby.alert();
    }

    @Actor
    public void standby(ZZ_Result r) {
      r.r1 = standby.stopUnless(role::isBorrowed);
    }

    @Arbiter
    public void later(ZZ_Result r) {
      r.r2 = standby.isTicking();
    }
  }

  /** A worker that has just been given a batch does not go on to run the key function. */
  @JCStressTest
  @Outcome(id = "false", expect = ACCEPTABLE, desc = "The batch did not wait for user code.")
  @Outcome(expect = FORBIDDEN, desc = "A key function that blocks would hold up the batch.")
  @State
  public static class JobAgainstBorrow {
    private final Rig rig = new Rig(0, 1);

    public JobAgainstBorrow() {
      rig.submit();
    }

    @Actor
    public void holder() {
      rig.meeting.arrive();
      rig.batcherRole.stepAsOutsider();
    }

    @Actor
    public void worker(Z_Result r) {
      Thread worker = Thread.currentThread();
      rig.inKeyFunction = () -> r.r1 |= Thread.currentThread() == worker && rig.mailbox().hasJob();
      rig.meeting.follow();
      rig.submit();
      rig.batcherRole.borrow(rig.mailbox(), false);
    }
  }
}
