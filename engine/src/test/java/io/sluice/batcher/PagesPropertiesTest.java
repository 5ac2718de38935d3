package io.sluice.batcher;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.job.Followers;
import io.sluice.metrics.Metrics;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PagesPropertiesTest {
  private static final int LARGEST_TABLE = 1 << 24;
  private static final Metrics METRICS = new Metrics("pages");

  private static Flights flights() {
    return new Flights(Tables.of(64, false), METRICS, true);
  }

  /** The model is a list of entries, each a list of slots. */
  @Property(seed = "20261221", tries = 60)
  void cutsWhatAListCuts(
      @ForAll @IntRange(min = 1, max = 20) int sizeLimit,
      @ForAll boolean nearOverflow,
      @ForAll long seed)
      throws ReflectiveOperationException {
    var random = new SplittableRandom(seed);
    Flights flights = flights();
    Pages pages = new Pages(flights);
    pages.open(sizeLimit);
    // To get there by itself would take billions of entries.
    var firstEntry = Pages.class.getDeclaredField("firstEntry");
    firstEntry.setAccessible(true);
    firstEntry.setInt(pages, (nearOverflow ? Integer.MAX_VALUE : 0) - random.nextInt(2_000));

    List<List<Integer>> model = new ArrayList<>();
    int slot = 1;
    for (int round = 0; round < 12; round++) {
      long wanted = random.nextInt(4) == 0 ? pages.room() : random.nextInt(5 * sizeLimit);
      for (int end = slot + (int) Math.min(wanted, pages.room()); slot < end; ) {
        int added = random.nextBoolean() ? pages.add(slot, end - slot) : addOne(pages, slot);
        for (; added > 0; added--) {
          model.add(new ArrayList<>(List.of(slot++)));
        }
      }
      assertThat(pages.room()).isEqualTo(Pages.MOST * sizeLimit - model.size());
      slot = addFollowers(pages, model, slot, random);

      for (int left = random.nextInt(pages.count() + 1); left > 0; left--) {
        Flight page = pages.removeFirst();
        var batch = model.subList(0, Math.min(sizeLimit, model.size()));
        assertThat(entriesOf(page)).isEqualTo(batch);
        batch.clear();
        flights.recycle(page);
      }
      assertThat(pages.entries()).isEqualTo(model.size());
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1 << 22, LARGEST_TABLE / Pages.MOST + 1})
  void theEndsOfEachPageAreFoundInTheLargestTable(int sizeLimit) {
    Pages pages = new Pages(flights());
    pages.open(sizeLimit);
    while (pages.entries() < LARGEST_TABLE) {
      pages.add(1 + pages.entries(), LARGEST_TABLE - pages.entries());
    }
    for (int number = 0; number < pages.count(); number++) {
      Flight page = pages.get(number);
      int first = number * sizeLimit;
      int last = page.size - 1;
      Followers rest = new Followers();
      pages.deal(1, new int[] {first, pages.noRank(), first + last}, 3, rest);
      pages.addFollower(4, first + last);
      pages.addFollower(5, first);

      assertThat(IntStream.range(0, page.followers.count).map(page.followers::entryIndex))
          .containsExactly(0, last, last, 0);
      assertThat(slotsOf(rest)).containsExactly(2);
    }
  }

  private static int addOne(Pages pages, int slot) {
    assertThat(pages.add(slot)).isSameAs(pages.get(pages.count() - 1));
    return 1;
  }

  /** Deals a run of callers and adds one more, and returns the next free slot. */
  private static int addFollowers(
      Pages pages, List<List<Integer>> model, int firstSlot, SplittableRandom random) {
    int[] ranks = new int[random.nextInt(200)];
    List<Integer> strangers = new ArrayList<>();
    for (int i = 0; i < ranks.length; i++) {
      boolean follows = !model.isEmpty() && random.nextInt(3) > 0;
      ranks[i] = follows ? random.nextInt(model.size()) : pages.noRank();
      (follows ? model.get(ranks[i]) : strangers).add(firstSlot + i);
    }
    Followers rest = new Followers();
    pages.deal(firstSlot, ranks, ranks.length, rest);
    assertThat(slotsOf(rest)).isEqualTo(strangers);

    int slot = firstSlot + ranks.length;
    if (!model.isEmpty()) {
      int rank = random.nextInt(model.size());
      pages.addFollower(slot, rank);
      model.get(rank).add(slot);
    }
    return slot + 1;
  }

  private static List<Integer> slotsOf(Followers followers) {
    return IntStream.range(0, followers.count).mapToObj(followers::slot).toList();
  }

  private static List<List<Integer>> entriesOf(Flight page) {
    List<List<Integer>> entries = new ArrayList<>();
    for (int index = 0; index < page.size; index++) {
      entries.add(new ArrayList<>(List.of(page.entries[index])));
    }
    for (int i = 0; i < page.followers.count; i++) {
      entries.get(page.followers.entryIndex(i)).add(page.followers.slot(i));
    }
    return entries;
  }
}
