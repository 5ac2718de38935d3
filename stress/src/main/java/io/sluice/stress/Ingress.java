package io.sluice.stress;

import io.sluice.ingress.Backpressure;
import io.sluice.ingress.IngressRing;
import io.sluice.ingress.RingReader;
import io.sluice.setup.EngineSettings;
import io.sluice.wait.Clock;
import io.sluice.wait.Signal;
import io.sluice.wait.Waiter;

/** An ingress ring with both its sides. */
final class Ingress {
  /** An item, and its own recipient. The field is plain, so only the ring can publish it. */
  private static final class Letter {
    char text;

    Letter(char text) {
      this.text = text;
    }
  }

  final Waiter batcher = Fixtures.waiter();
  final Backpressure backpressure;
  final RingReader reader;
  private final Signal signal = new Signal(batcher);
  private final IngressRing ring;

  Ingress(int size, boolean singleProducer) {
    EngineSettings settings = Fixtures.settings(size, singleProducer);
    ring = new IngressRing(settings.ingress(), Fixtures.CONTEXT, signal, left -> {});
    signal.askFrom(Signal.NO_SEQUENCE, false, ring::claimed);
    backpressure = new Backpressure(ring, settings, Fixtures.CONTEXT, ingress -> false);
    reader = new RingReader(ring, backpressure);
  }

  /** Asks the first caller for a wake-up, and returns how long it is safe to park. */
  long askForFirst() {
    signal.askFrom(0, true, ring::claimed);
    return signal.isCertainFor(0) ? Clock.NEVER : 1;
  }

  boolean offer(char text) {
    Letter letter = new Letter(text);
    return ring.offer(letter, letter) >= 0;
  }

  /** Waits for room if it has to. */
  void submit(char text) {
    Letter letter = new Letter(text);
    if (ring.offer(letter, letter) < 0) {
      backpressure.insist(letter, letter);
    }
  }

  /** Takes what is published: "-" for nothing, and "?" for a slot that is not whole. */
  String take() {
    reader.scan();
    int count = reader.available();
    if (count == 0) {
      return "-";
    }
    Object[] callers = new Object[2 * count];
    reader.take(count, callers, 0);
    reader.release();
    reader.announceRoom();
    char[] text = new char[count];
    for (int i = 0; i < count; i++) {
      text[i] =
          callers[2 * i] instanceof Letter letter
                  && letter.text != 0
                  && letter == callers[2 * i + 1]
              ? letter.text
              : '?';
    }
    return new String(text);
  }
}
