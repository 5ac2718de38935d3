package io.sluice.batcher;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.Tuple;

class ReadyQueuePropertiesTest {
  enum Verb {
    APPEND,
    PARK,
    PUT_BACK,
    CANCEL,
    DRAIN
  }

  record Step(Verb verb, int number) {}

  @Property(seed = "20261221", tries = 200)
  void drainsInOrderOfArrivalWithinTheLimits(
      @ForAll boolean weighed, @ForAll("steps") List<Step> steps) {
    CallerTable table = Tables.of(16, weighed);
    ReadyQueue queue = new ReadyQueue(table);
    queue.grow();
    List<Integer> ready = new ArrayList<>();
    List<Integer> parked = new ArrayList<>();
    long sequence = 0;
    for (Step step : steps) {
      if (step.verb == Verb.APPEND && table.room() > 0) {
        int entry = table.slots.claim(1);
        table.arrivals.record(entry, entry + 1, sequence++, 1);
        table.open(entry, step.number % 5);
        queue.append(entry);
        ready.add(entry);
      } else if (step.verb == Verb.PUT_BACK && !parked.isEmpty()) {
        int entry = parked.remove(step.number % parked.size());
        queue.insert(entry);
        ready.add(entry);
        ready.sort(Comparator.comparingLong(table.arrivals::sequence));
      } else if ((step.verb == Verb.PARK || step.verb == Verb.CANCEL) && !ready.isEmpty()) {
        int entry = ready.remove(step.number % ready.size());
        queue.remove(entry);
        if (step.verb == Verb.PARK) {
          parked.add(entry);
        } else {
          table.freeEntry(entry);
        }
      } else if (step.verb == Verb.DRAIN && !ready.isEmpty()) {
        checkDrain(table, queue, ready, step.number);
      }
      assertThat(queue.size()).isEqualTo(ready.size());
      assertThat(queue.weight()).isEqualTo(weight(table, ready));
    }
  }

  private static void checkDrain(
      CallerTable table, ReadyQueue queue, List<Integer> ready, int number) {
    int most = 1 + number % Math.min(6, ready.size());
    long weightLimit = 1L + number / 2;
    int fitting = most;
    while (fitting > 1 && weight(table, ready.subList(0, fitting)) > weightLimit) {
      fitting--;
    }
    List<Integer> expected = ready.subList(0, fitting);
    int[] batch = new int[most];

    assertThat(queue.oldest()).isEqualTo(ready.get(0));
    int count = queue.drain(batch, most, weightLimit);

    assertThat(Arrays.stream(batch, 0, count).boxed().toList()).isEqualTo(expected);
    expected.forEach(table::freeEntry);
    expected.clear();
  }

  @Provide
  Arbitrary<List<Step>> steps() {
    Arbitrary<Verb> verbs =
        Arbitraries.frequency(
            Tuple.of(10, Verb.APPEND),
            Tuple.of(4, Verb.PARK),
            Tuple.of(4, Verb.PUT_BACK),
            Tuple.of(4, Verb.CANCEL),
            Tuple.of(1, Verb.DRAIN));
    return Combinators.combine(verbs, Arbitraries.integers().between(0, 20))
        .as(Step::new)
        .list()
        .ofMinSize(100)
        .ofMaxSize(400);
  }

  private static long weight(CallerTable table, List<Integer> entries) {
    return entries.stream().mapToLong(table::weight).sum();
  }
}
