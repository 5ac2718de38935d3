package io.sluice.batcher;

import static io.sluice.job.Job.NONE;
import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.job.Followers;
import java.util.BitSet;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;

class SlotMapPropertiesTest {
  /** A positive step claims up to so many slots, a negative one frees some, and 0 grows the map. */
  @Property(seed = "20261221", tries = 300)
  void handsOutOnlyFreeSlotsAndKnowsTheRest(
      @ForAll @IntRange(min = 1, max = 260) int firstCapacity,
      @ForAll @Size(max = 60) List<@IntRange(min = -200, max = 200) Integer> steps) {
    int capacity = firstCapacity;
    SlotMap slots = new SlotMap();
    slots.grow(capacity);
    BitSet inUse = new BitSet();
    for (int step : steps) {
      if (step == 0) {
        capacity += 31;
        slots.grow(capacity);
      } else if (step < 0) {
        int slot = inUse.nextSetBit(-step % capacity);
        for (int left = -step; left > 0 && slot > 0; left--) {
          slots.release(slot);
          inUse.clear(slot);
          slot = inUse.nextSetBit(slot + 1 + -step % 2);
        }
      } else if (slots.available() > 0) {
        int first = slots.claim(step);
        int end = first + slots.runLength();
        assertThat(slots.runLength()).isBetween(1, step);
        assertThat(first).isBetween(1, capacity + 1 - slots.runLength());
        assertThat(inUse.get(first, end).cardinality()).isZero();
        inUse.set(first, end);
      }
      assertHolds(slots, capacity, inUse);
    }
  }

  @Property(seed = "20261221", tries = 100)
  void aBulkReleaseFreesItsSlotsAndNoOthers(
      @ForAll @IntRange(min = 1, max = 3_000) int capacity, @ForAll long seed) {
    var random = new SplittableRandom(seed);
    SlotMap slots = new SlotMap();
    slots.grow(capacity);
    BitSet inUse = new BitSet();
    for (int round = 0; round < 9; round++) {
      while (slots.available() > 0) {
        int first = slots.claim(capacity);
        assertThat(inUse.get(first, first + slots.runLength()).cardinality()).isZero();
        inUse.set(first, first + slots.runLength());
      }
      int first = random.nextInt(1, capacity + 1);
      int gap = round % 3 == 0 ? 1 : random.nextInt(1, 5);
      int[] listed = IntStream.iterate(first, slot -> slot <= capacity, s -> s + gap).toArray();
      int count = random.nextInt(listed.length + 1);
      long[] pairs = IntStream.of(listed).mapToLong(s -> Followers.pair(-s, s)).toArray();
      switch (round % 3) {
        case 0 -> slots.releaseRun(first, count);
        case 1 -> slots.releaseEach(listed, count);
        default -> slots.releaseEach(pairs, count);
      }
      IntStream.of(listed).limit(count).forEach(inUse::clear);
      assertHolds(slots, capacity, inUse);
    }
  }

  private static void assertHolds(SlotMap slots, int capacity, BitSet inUse) {
    BitSet listed = new BitSet();
    for (int slot = slots.nextInUse(NONE); slot != NONE; slot = slots.nextInUse(slot)) {
      listed.set(slot);
    }
    assertThat(listed).isEqualTo(inUse);
    assertThat(slots.available()).isEqualTo(capacity - inUse.cardinality());
  }
}
