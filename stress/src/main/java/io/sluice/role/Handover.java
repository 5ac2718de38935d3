package io.sluice.role;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressMeta;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.L_Result;

/** Whatever comes while a role changes hands, some thread is awake or is woken to see to it. */
@Outcome(id = Rig.ALL_TOLD, expect = ACCEPTABLE, desc = "The work found an owner.")
@Outcome(expect = FORBIDDEN, desc = "The work waits for a tick, or for ever.")
public final class Handover {
  private Handover() {}

  /** A worker takes a batch all the way and parks. The watcher changes twice meanwhile. */
  @JCStressTest
  @JCStressMeta(Handover.class)
  @State
  public static class ArrivalAgainstWorker {
    private final Rig rig = new Rig(0, 1);

    public ArrivalAgainstWorker() {
      rig.submit();
    }

    @Actor
    public void worker() {
      rig.meeting.arrive();
      rig.worker().run();
    }

    @Actor
    public void caller() {
      rig.meeting.follow();
      rig.submit();
    }

    @Arbiter
    public void later(L_Result r) {
      r.r1 = rig.outcome();
    }
  }

  /** A worker ends a lone batch while another thread books it, for a caller that needs its key. */
  @JCStressTest
  @JCStressMeta(Handover.class)
  @State
  public static class BookingAgainstLoneBatch {
    private final Rig rig = new Rig(0, 2);

    public BookingAgainstLoneBatch() {
      rig.submit("key");
      rig.worker().stage.step();
      rig.submit("key");
    }

    @Actor
    public void worker() {
      rig.meeting.arrive();
      rig.worker().run();
    }

    @Actor
    public void holder() {
      rig.meeting.follow();
      rig.batcherRole.stepAsOutsider();
    }

    @Arbiter
    public void later(L_Result r) {
      r.r1 = rig.outcome();
    }
  }

  /** The holder starts one worker, and asks for the next arrival on behalf of the other. */
  @JCStressTest
  @JCStressMeta(Handover.class)
  @State
  public static class ClaimAgainstArming {
    private final Rig rig = new Rig(0, 2);
    private final Runner busy;

    public ClaimAgainstArming() {
      rig.startSecondWorker();
      busy = rig.watcher();
      rig.submit();
    }

    @Actor
    public void holder() {
      rig.meeting.arrive();
      rig.batcherRole.stepAsOutsider();
    }

    @Actor
    public void caller() {
      rig.meeting.follow();
      rig.submit();
    }

    @Arbiter
    public void later(L_Result r) {
      r.r1 = rig.outcomeBeside(busy);
    }
  }

  /** The holder lowers the request, and the caller that it asks has looked already. */
  @JCStressTest
  @JCStressMeta(Handover.class)
  @State
  public static class EarlyLookAgainstArming {
    private final Rig rig = new Rig(Rig.LINGER_NANOS, 1);
    private Runnable publish = () -> {};

    public EarlyLookAgainstArming() {
      rig.submit();
      rig.worker().run();
      rig.passLinger();
    }

    @Actor
    public void holder() {
      rig.meeting.arrive();
      rig.batcherRole.stepAsOutsider();
    }

    @Actor
    public void caller() {
      rig.meeting.follow();
      publish = rig.claimAndLook();
    }

    @Arbiter
    public void later(L_Result r) {
      publish.run();
      rig.batcher().run();
      r.r1 = rig.processor().hasWork() ? "an item unseen" : rig.outcome();
    }
  }

  /** The watcher is woken for an item, finds the role held, and parks again. */
  @JCStressTest
  @JCStressMeta(Handover.class)
  @State
  public static class ArrivalAgainstRelease {
    private final Rig rig = new Rig(0, 1);

    @Actor
    public void holder() {
      rig.meeting.arrive();
      rig.batcherRole.stepAsOutsider();
    }

    @Actor
    public void callerAndWatcher() {
      rig.meeting.follow();
      rig.submit();
      rig.worker().run();
    }

    @Arbiter
    public void later(L_Result r) {
      r.r1 = rig.outcome();
    }
  }

  /** The same for a message, which takes no slot of the ring. */
  @JCStressTest
  @JCStressMeta(Handover.class)
  @State
  public static class MessageAgainstRelease {
    private final Rig rig = new Rig(0, 1);

    @Actor
    public void holder() {
      rig.meeting.arrive();
      rig.batcherRole.stepAsOutsider();
    }

    @Actor
    public void senderAndWatcher() {
      rig.meeting.follow();
      rig.flush();
      rig.worker().run();
    }

    @Arbiter
    public void later(L_Result r) {
      r.r1 = rig.outcome();
    }
  }

  /** The holder takes in an item, and leaves its linger to a watcher that is parking. */
  @JCStressTest
  @JCStressMeta(Handover.class)
  @State
  public static class DeadlineAgainstPark {
    private final Rig rig = new Rig(Rig.LINGER_NANOS, 1);

    public DeadlineAgainstPark() {
      rig.submit();
    }

    @Actor
    public void holder() {
      rig.meeting.arrive();
      rig.batcherRole.stepAsOutsider();
    }

    @Actor
    public void watcher() {
      rig.meeting.follow();
      rig.worker().run();
    }

    @Arbiter
    public void later(L_Result r) {
      r.r1 = rig.outcome();
    }
  }

  /** A delivery is published as a worker gives up the completer's role. */
  @JCStressTest
  @JCStressMeta(Handover.class)
  @State
  public static class DeliveryAgainstBorrower {
    private final Rig rig = new Rig(0, 1);
    private final Runnable publish = rig.delivery(() -> {});

    public DeliveryAgainstBorrower() {
      rig.delivery(rig.meeting::arrive).run();
    }

    @Actor
    public void worker() {
      rig.completerRole.borrow(rig.mailbox(), 0);
    }

    @Actor
    public void publisher() {
      rig.meeting.follow();
      publish.run();
      rig.completerRole.wakeIfNeeded();
    }

    @Arbiter
    public void later(L_Result r) {
      r.r1 = rig.outcome();
    }
  }

  /** A delivery is published as the completer's own thread gives up the role and parks. */
  @JCStressTest
  @JCStressMeta(Handover.class)
  @State
  public static class DeliveryAgainstCompleter {
    private final Rig rig = new Rig(0, 1);
    private final Runnable publish = rig.delivery(() -> {});

    public DeliveryAgainstCompleter() {
      rig.delivery(rig.meeting::arrive).run();
      rig.completerRole.start();
    }

    @Actor
    public void completer() {
      rig.newest().run();
    }

    @Actor
    public void publisher() {
      rig.meeting.follow();
      publish.run();
      rig.completerRole.wakeIfNeeded();
    }

    @Arbiter
    public void later(L_Result r) {
      r.r1 = rig.outcome();
    }
  }
}
