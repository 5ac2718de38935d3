package io.sluice.batcher;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class HashChainsPropertiesTest {
  private static final int GOLDEN_RATIO_INVERSE = 0x144CBC89;
  private static final int NO_RANK = 1_000;

  private record Entry(int hash, int slot) {}

  /** A try numbers some thirty times as many entries as fit, and so renumbers about ten times. */
  @Property(seed = "20261221", tries = 150)
  void findsWhatAListFinds(
      @ForAll @IntRange(min = 1, max = 40) int firstLimit,
      @ForAll boolean neighbours,
      @ForAll long seed) {
    var random = new SplittableRandom(seed);
    int[] hashes =
        IntStream.range(0, 2 * firstLimit)
            .map(i -> neighbours ? neighbour(random) : random.nextInt())
            .toArray();
    HashChains chains = new HashChains();
    List<Entry> live = new ArrayList<>();
    int limit = firstLimit;
    chains.open(limit);
    for (int step = 0; step < 100; step++) {
      List<Entry> run =
          random
              .ints(random.nextInt(limit - live.size() + 1), 0, hashes.length)
              .mapToObj(i -> new Entry(hashes[i], random.nextInt(1, 1 << 25)))
              .toList();
      add(chains, live, run);
      assertHolds(chains, live);
      assertFinds(chains, live, hashes);

      int leaving = random.nextInt(live.size() + 1);
      chains.retire(leaving);
      live.subList(0, leaving).clear();
      if (live.isEmpty() && random.nextInt(4) == 0) {
        limit += random.nextInt(3);
        chains.open(limit);
      }
    }
  }

  /** A hash whose code is in one of a few buckets, and next to another or to the sign bit. */
  private static int neighbour(SplittableRandom random) {
    int spread = (random.nextInt(4) << 30) + (random.nextInt(2) << random.nextInt(23, 30));
    return (spread + random.nextInt(-2, 3)) * GOLDEN_RATIO_INVERSE;
  }

  private static void add(HashChains chains, List<Entry> live, List<Entry> run) {
    long[] candidates =
        run.stream().mapToLong(e -> HashChains.candidate(chains.code(e.hash), e.slot)).toArray();
    chains.reserve(run.size());
    for (int i = 0; i < run.size(); i++) {
      int stop = chains.addWhileNew(candidates, i, run.size());
      for (; i < stop; i++) {
        assertThat(ranksOf(run.get(i).hash, live)).as("the ranks of a new hash").isEmpty();
        live.add(run.get(i));
      }
      if (i < run.size()) {
        int code = chains.code(run.get(i).hash);
        assertThat(chains.rank(chains.newest(code))).as("a chain to walk").isNotNegative();
        chains.add(code, run.get(i).slot);
        live.add(run.get(i));
      }
    }
  }

  private static void assertHolds(HashChains chains, List<Entry> live) {
    int[] slots = new int[chains.size()];
    for (int rank = 0; rank < slots.length; ) {
      rank += chains.copySlots(rank, slots, rank, slots.length - rank);
    }
    assertThat(slots).isEqualTo(live.stream().mapToInt(Entry::slot).toArray());
    assertThat(
            IntStream.range(0, chains.size())
                .mapToObj(rank -> new Entry(chains.hash(rank), chains.slot(rank)))
                .toList())
        .isEqualTo(live);
  }

  private static void assertFinds(HashChains chains, List<Entry> live, int[] hashes) {
    int[] codes = hashes.clone();
    int[] probed = new int[codes.length];
    chains.encode(codes, codes.length);
    chains.probe(codes, codes.length, probed, NO_RANK);
    int[] heads = new int[codes.length];
    List<List<Integer>> walked = new ArrayList<>();
    for (int i = 0; i < codes.length; i++) {
      int head = chains.rank(chains.newest(codes[i]));
      heads[i] = head >= 0 && live.get(head).hash == hashes[i] ? head : NO_RANK;
      walked.add(walk(chains, codes[i]));
    }
    assertThat(probed).isEqualTo(heads);
    assertThat(walked).isEqualTo(IntStream.of(hashes).mapToObj(h -> ranksOf(h, live)).toList());
  }

  private static List<Integer> walk(HashChains chains, int code) {
    List<Integer> ranks = new ArrayList<>();
    int newer = chains.size();
    for (int link = chains.newest(code); chains.rank(link) >= 0; link = chains.older(link)) {
      if (chains.rank(link) >= newer) {
        throw new AssertionError("a chain leads from rank " + newer + " to " + chains.rank(link));
      }
      newer = chains.rank(link);
      if (chains.matches(link, code)) {
        ranks.add(0, newer);
      }
    }
    return ranks;
  }

  private static List<Integer> ranksOf(int hash, List<Entry> live) {
    return IntStream.range(0, live.size()).filter(i -> live.get(i).hash == hash).boxed().toList();
  }
}
