package io.sluice.slots;

import static io.sluice.slots.SlotMap.NONE;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.BitSet;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class SlotMapPropertiesTest {
  @Property(seed = "20261221", tries = 100)
  void handsOutOnlyFreeSlotsAndInTheLongestRunsThatFit(
      @ForAll @IntRange(min = 2, max = 3_000) int firstLength, @ForAll long seed) {
    var random = new SplittableRandom(seed);
    SlotMap slots = new SlotMap();
    BitSet used = new BitSet();
    int length = firstLength;
    slots.grow(length);
    for (int step = 0; step < 100; step++) {
      int from = used.nextSetBit(random.nextInt(length));
      if (random.nextInt(25) == 0) {
        length += random.nextInt(1, 500);
        slots.grow(length);
      } else if (from < 0 || random.nextBoolean()) {
        claim(slots, used, length, random.nextInt(1, 2 << random.nextInt(11)));
      } else if (random.nextBoolean()) {
        slots.release(from);
        used.clear(from);
      } else {
        int end = random.nextInt(from, used.nextClearBit(from)) + 1;
        slots.releaseRun(from, end - from);
        used.clear(from, end);
      }
      assertThat(slots.inUse()).isEqualTo(used.cardinality());
      BitSet listed = new BitSet();
      IntStream.iterate(slots.nextInUse(NONE), slot -> slot != NONE, slots::nextInUse)
          .forEach(listed::set);
      assertThat(listed).isEqualTo(used);
    }
  }

  private static void claim(SlotMap slots, BitSet used, int length, int most) {
    if (used.cardinality() == length - 1) {
      return;
    }
    int first = slots.claim(most);
    int nextUsed = used.nextSetBit(first);
    int free = (nextUsed < 0 ? length : nextUsed) - first;
    assertThat(first).isBetween(1, length - 1);
    assertThat(slots.runLength()).isPositive().isEqualTo(Math.min(most, free));
    used.set(first, first + slots.runLength());
  }
}
