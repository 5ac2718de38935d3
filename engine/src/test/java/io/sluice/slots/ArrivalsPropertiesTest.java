package io.sluice.slots;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class ArrivalsPropertiesTest {
  @Property(seed = "20261221", tries = 200)
  void remembersWhatTwoArraysRemember(
      @ForAll @IntRange(min = 1, max = 200) int firstSlots, @ForAll long seed) {
    var random = new SplittableRandom(seed);
    Arrivals arrivals = new Arrivals();
    arrivals.grow(firstSlots);
    long[] sequences = new long[firstSlots];
    long[] times = new long[firstSlots];
    for (int step = 0; step < 60; step++) {
      int from = random.nextInt(times.length);
      long time = random.nextLong(1, Long.MAX_VALUE);
      if (random.nextInt(15) == 0) {
        times = Arrays.copyOf(times, times.length + random.nextInt(70));
        sequences = Arrays.copyOf(sequences, times.length);
        arrivals.grow(times.length);
      } else if (times[from] != 0 && random.nextInt(4) == 0) {
        arrivals.setTime(from, time);
        times[from] = time;
      } else {
        int end = random.nextInt(from, times.length + 1);
        long sequence = random.nextBoolean() ? step : random.nextLong(1L << 62);
        arrivals.record(from, end, sequence, time);
        for (int slot = from; slot < end; slot++) {
          sequences[slot] = sequence++;
          times[slot] = time;
        }
      }
      assertHolds(arrivals, sequences, times);
    }
  }

  private static void assertHolds(Arrivals arrivals, long[] sequences, long[] times) {
    int[] recorded = IntStream.range(0, times.length).filter(slot -> times[slot] != 0).toArray();
    assertThat(IntStream.of(recorded).mapToLong(arrivals::time).toArray())
        .isEqualTo(IntStream.of(recorded).mapToLong(slot -> times[slot]).toArray());
    assertThat(IntStream.of(recorded).mapToLong(arrivals::sequence).toArray())
        .isEqualTo(IntStream.of(recorded).mapToLong(slot -> sequences[slot]).toArray());
  }
}
