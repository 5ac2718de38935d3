package io.sluice.completion;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.job.Delivery;
import java.util.ArrayDeque;
import java.util.Queue;
import org.junit.jupiter.api.Test;

class CompletionRingTest {
  private final CompletionRing ring = new CompletionRing();
  private final Queue<Delivery> expected = new ArrayDeque<>();

  private void publish(int count) {
    for (int i = 0; i < count; i++) {
      Delivery delivery = new OutcomeList();
      expected.add(delivery);
      ring.publish(delivery);
    }
  }

  private void take(int count) {
    for (int i = 0; i < count; i++) {
      assertThat(ring.hasNext()).isTrue();
      assertThat(ring.poll()).isSameAs(expected.remove());
    }
  }

  @Test
  void aClaimKeepsItsPlaceAheadOfLaterDeliveries() {
    Delivery first = new OutcomeList();
    expected.add(first);
    long place = ring.claim();
    publish(1);
    assertThat(ring.hasNext()).isFalse();

    ring.publish(place, first);

    take(2);
  }

  @Test
  void whatDoesNotFitFollowsInOrder() {
    for (int round = 0; round < 2; round++) {
      publish(CompletionRing.SIZE + 3);
      take(5);
      publish(2);
      take(expected.size());

      assertThat(ring.hasNext()).isFalse();
      assertThat(ring.poll()).isNull();
    }
  }
}
