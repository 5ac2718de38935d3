package io.sluice.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import io.sluice.wait.Clock;
import io.sluice.wait.Waiter;
import java.util.concurrent.atomic.AtomicBoolean;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;
import org.openjdk.jcstress.infra.results.L_Result;

/** A thread that parks just as its work comes either sees the work or is woken. */
public final class ParkAgainstWakeUp {
  private ParkAgainstWakeUp() {}

  /** The work is published by a release store, as on the completion ring. */
  @JCStressTest
  @Outcome(
      id = {"saw the work", "woken"},
      expect = ACCEPTABLE,
      desc = "It gets to the work.")
  @Outcome(expect = FORBIDDEN, desc = "The wake-up was lost.")
  @State
  public static class AnyStage {
    private final AtomicBoolean work = new AtomicBoolean();
    private final Waiter waiter = Fixtures.waiter();
    private final Meeting meeting = new Meeting();
    private final Sleeper sleeper = new Sleeper(waiter, work::getAcquire, () -> Clock.NEVER);

    @Actor
    public void stage() {
      meeting.arrive();
      sleeper.await();
    }

    @Actor
    public void waker() {
      meeting.follow();
      work.setRelease(true);
      waiter.wake();
    }

    @Arbiter
    public void fate(L_Result r) {
      r.r1 = sleeper.fate();
    }
  }

  /** Callers wake the batcher only at the sequence that it has asked for. */
  @JCStressTest
  @Outcome(
      id = {"saw the work", "woken", "naps"},
      expect = ACCEPTABLE,
      desc = "It gets to the item.")
  @Outcome(expect = FORBIDDEN, desc = "The wake-up was lost.")
  @State
  public static class MultiProducer {
    private final Ingress ingress = new Ingress(2, false);
    private final Meeting meeting = new Meeting();
    private final Sleeper sleeper = batcherOf(ingress);

    @Actor
    public void batcher() {
      meeting.arrive();
      sleeper.await();
    }

    @Actor
    public void caller() {
      meeting.follow();
      ingress.submit('a');
    }

    @Arbiter
    public void fate(L_Result r) {
      r.r1 = sleeper.fate();
    }
  }

  /** The request stands from an earlier park, so only the caller's own fence orders the two. */
  @JCStressTest
  @Outcome(
      id = {"saw the work", "woken"},
      expect = ACCEPTABLE,
      desc = "It gets to the item.")
  @Outcome(expect = FORBIDDEN, desc = "The wake-up was lost.")
  @State
  public static class StandingRequest {
    private final Ingress ingress = new Ingress(2, false);
    private final Sleeper sleeper = batcherOf(ingress);

    public StandingRequest() {
      ingress.askForFirst();
    }

    @Actor
    public void batcher() {
      sleeper.await();
    }

    @Actor
    public void caller() {
      ingress.submit('a');
    }

    @Arbiter
    public void fate(L_Result r) {
      r.r1 = sleeper.fate();
    }
  }

  /** A new request, where a claim has no CAS to fence it. */
  @JCStressTest
  @Outcome(
      id = {"saw the work", "woken", "naps"},
      expect = ACCEPTABLE,
      desc = "It gets to the item.")
  @Outcome(expect = FORBIDDEN, desc = "The wake-up was lost.")
  @State
  public static class SingleProducer {
    private final Ingress ingress = new Ingress(2, true);
    private final Meeting meeting = new Meeting();
    private final Sleeper sleeper = batcherOf(ingress);

    @Actor
    public void batcher() {
      meeting.arrive();
      sleeper.await();
    }

    @Actor
    public void caller() {
      meeting.follow();
      ingress.submit('a');
    }

    @Arbiter
    public void fate(L_Result r) {
      r.r1 = sleeper.fate();
    }
  }

  /** This caller really parks, so a lost wake-up is a test that times out. */
  @JCStressTest
  @Outcome(id = "a, b", expect = ACCEPTABLE, desc = "It got the room.")
  @Outcome(expect = FORBIDDEN, desc = "An item was lost.")
  @State
  public static class BlockedCaller {
    private final Ingress ingress = new Ingress(1, false);
    private final Meeting meeting = new Meeting();

    public BlockedCaller() {
      ingress.submit('a');
    }

    @Actor
    public void caller() {
      meeting.arrive();
      ingress.submit('b');
    }

    @Actor
    public void batcher(LL_Result r) {
      meeting.follow();
      r.r1 = ingress.take();
    }

    @Arbiter
    public void later(LL_Result r) {
      r.r2 = ingress.take();
    }
  }

  private static Sleeper batcherOf(Ingress ingress) {
    return new Sleeper(ingress.batcher, () -> ingress.reader.isPublished(0), ingress::askForFirst);
  }
}
