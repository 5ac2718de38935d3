package io.sluice.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import io.sluice.completion.Completer;
import io.sluice.completion.CompletionRing;
import io.sluice.completion.OutcomeList;
import io.sluice.job.Inbox;
import io.sluice.job.Message;
import io.sluice.wait.OwnThreads;
import io.sluice.wait.Signal;
import java.util.concurrent.atomic.AtomicInteger;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.I_Result;
import org.openjdk.jcstress.infra.results.LL_Result;
import org.openjdk.jcstress.infra.results.L_Result;

/** What one thread hands to the next arrives whole, and once. */
public final class Publication {
  private Publication() {}

  /** The reader sees a slot whole or not at all. */
  @JCStressTest
  @Outcome(id = "a, -", expect = ACCEPTABLE, desc = "Seen at once.")
  @Outcome(id = "-, a", expect = ACCEPTABLE, desc = "Seen later.")
  @Outcome(expect = FORBIDDEN, desc = "Torn, lost or doubled.")
  @State
  public static class Slot {
    private final Ingress ingress = new Ingress(2, false);

    @Actor
    public void caller() {
      ingress.submit('a');
    }

    @Actor
    public void batcher(LL_Result r) {
      r.r1 = ingress.take();
    }

    @Arbiter
    public void later(LL_Result r) {
      r.r2 = ingress.take();
    }
  }

  /** Two claims never get the same slot. */
  @JCStressTest
  @Outcome(
      id = {"ab", "ba"},
      expect = ACCEPTABLE,
      desc = "In either order.")
  @Outcome(expect = FORBIDDEN, desc = "One overwrote the other.")
  @State
  public static class TwoCallers {
    private final Ingress ingress = new Ingress(2, false);

    @Actor
    public void first() {
      ingress.submit('a');
    }

    @Actor
    public void second() {
      ingress.submit('b');
    }

    @Arbiter
    public void batcher(L_Result r) {
      r.r1 = ingress.take();
    }
  }

  /** A slot is not claimed again before the reader has copied and cleared it. */
  @JCStressTest
  @Outcome(id = "a, b", expect = ACCEPTABLE, desc = "The next item got in.")
  @Outcome(expect = FORBIDDEN, desc = "Released too early.")
  @State
  public static class SlotReuse {
    private final Ingress ingress = new Ingress(1, false);
    private final Meeting meeting = new Meeting();

    public SlotReuse() {
      ingress.submit('a');
    }

    @Actor
    public void caller() {
      meeting.arrive();
      while (!ingress.offer('b')) {
        Thread.onSpinWait();
      }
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

  /** A caller never writes to an array that the reader has replaced. */
  @JCStressTest
  @Outcome(id = "a, b", expect = ACCEPTABLE, desc = "The next item got in.")
  @Outcome(expect = FORBIDDEN, desc = "It went to the old array.")
  @State
  public static class SegmentRenewal {
    private final Ingress ingress = new Ingress(1, false);
    private final Meeting meeting = new Meeting();

    public SegmentRenewal() {
      ingress.submit('a');
      ingress.reader.renew();
    }

    @Actor
    public void caller() {
      meeting.arrive();
      while (!ingress.offer('b')) {
        Thread.onSpinWait();
      }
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

  /** A message that is posted while the batcher collects is neither lost nor passed. */
  @JCStressTest
  @Outcome(
      id = {"ab, -", "a, b"},
      expect = ACCEPTABLE,
      desc = "Both, in order.")
  @Outcome(expect = FORBIDDEN, desc = "Lost, doubled or out of order.")
  @State
  public static class Reports {
    private final Inbox inbox = new Inbox();

    public Reports() {
      inbox.add(new Message(Message.Kind.COMMAND, "a"));
    }

    @Actor
    public void worker() {
      inbox.add(new Message(Message.Kind.COMMAND, "b"));
    }

    @Actor
    public void batcher(LL_Result r) {
      r.r1 = read();
    }

    @Arbiter
    public void later(LL_Result r) {
      r.r2 = read();
    }

    private String read() {
      StringBuilder subjects = new StringBuilder();
      inbox.collect();
      for (Message message = inbox.next(); message != null; message = inbox.next()) {
        subjects.append(message.subject);
      }
      return subjects.isEmpty() ? "-" : subjects.toString();
    }
  }

  /** A forced close takes deliveries beside the completer, and never the same one. */
  @JCStressTest
  @Outcome(id = "1", expect = ACCEPTABLE, desc = "Delivered once.")
  @Outcome(expect = FORBIDDEN, desc = "Lost or doubled.")
  @State
  public static class CompleterAgainstRescue {
    private final AtomicInteger deliveries = new AtomicInteger();
    private final Completer completer;

    public CompleterAgainstRescue() {
      CompletionRing ring = new CompletionRing();
      completer =
          new Completer(
              ring,
              new Inbox(),
              Fixtures.CONTEXT,
              new OwnThreads(),
              new Signal(Fixtures.waiter()),
              false,
              error -> {});
      OutcomeList list = new OutcomeList();
      list.add(deliveries::incrementAndGet);
      ring.publish(list);
    }

    @Actor
    public void completer() {
      completer.step();
    }

    @Actor
    public void closer() {
      completer.rescue();
    }

    @Arbiter
    public void count(I_Result r) {
      r.r1 = deliveries.get();
    }
  }
}
