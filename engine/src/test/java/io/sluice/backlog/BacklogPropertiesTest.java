package io.sluice.backlog;

import static io.sluice.setup.EngineSettings.OFF;
import static io.sluice.slots.SlotMap.NONE;
import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.backlog.BacklogModel.Entry;
import io.sluice.backlog.BacklogModel.State;
import io.sluice.ingress.Backpressure;
import io.sluice.ingress.IngressRing;
import io.sluice.ingress.RingReader;
import io.sluice.setup.Context;
import io.sluice.setup.EngineSettings;
import io.sluice.setup.EngineSettings.SameKey;
import io.sluice.setup.Recipients;
import io.sluice.setup.UserCode;
import io.sluice.wait.Clock;
import io.sluice.wait.Signal;
import io.sluice.wait.Wait;
import io.sluice.wait.Waiter;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;

/**
 * Drives a backlog as the batcher does, beside a {@link BacklogModel}. Batches show the queue and
 * the lists of callers, merging shows the key index, and looking callers up shows the index of
 * sequences. Arrivals come in runs of up to a table, which take the bulk loops.
 */
class BacklogPropertiesTest {
  @Property(seed = "20261221", tries = 150, shrinking = ShrinkingMode.OFF)
  void agreesWithTheModelWhileRunningKeysAreHeld(@ForAll long seed) {
    new Run(seed, true).play();
  }

  @Property(seed = "20261221", tries = 100, shrinking = ShrinkingMode.OFF)
  void agreesWithTheModelWhereKeysAreFreedAtTheCut(@ForAll long seed) {
    new Run(seed, false).play();
  }

  /**
   * An item, which is its own key unless there is a key function. Its recipient is its sequence.
   */
  private record Item(int key, int hash, long weight) {
    @Override
    public boolean equals(Object other) {
      return other instanceof Item item && key == item.key;
    }

    @Override
    public int hashCode() {
      return hash;
    }
  }

  private record Batch(BatchSlots slots, List<Entry> entries) {}

  /** A backlog tells nobody itself. */
  private static final class Silent implements Recipients {
    @Override
    public boolean tell(Object recipient, Object item, Object result, Throwable error) {
      throw new AssertionError("the backlog has told a caller");
    }

    @Override
    public boolean isGone(Object recipient) {
      return false;
    }

    @Override
    public Object nobody() {
      return this;
    }

    @Override
    public void prefetch(Object[] callers, int from, int end) {}
  }

  private static final class Run {
    private static final int STEPS = 120;

    private final SplittableRandom random;
    private final EngineSettings settings;
    private final boolean weighs;
    private final int keys;
    private final int hashCodes;

    /** Whether a batch takes several entries of a held key. Only a batch's worth are then ready. */
    private final boolean sharesBatches;

    private final IngressRing ring;
    private final RingReader reader;
    private final Backlog backlog;
    private final BacklogModel model;
    private final List<Batch> running = new ArrayList<>();
    private final List<Entry> retrying = new ArrayList<>();
    private final List<Long> answered = new ArrayList<>();
    private long nextSequence;

    Run(long seed, boolean holdsKeys) {
      random = new SplittableRandom(seed);
      boolean dedupes = random.nextInt(4) != 0;
      int tableSize = pick(8, 64, 256, 2048);
      settings = drawSettings(tableSize, dedupes, holdsKeys);
      weighs = random.nextInt(5) == 0;
      keys = pick(3, tableSize / 2, 2 * tableSize, 1_000_000);
      hashCodes = pick(tableSize / 8, tableSize, Integer.MAX_VALUE, Integer.MAX_VALUE);
      UserCode code =
          new UserCode(
              false,
              dedupes,
              (holdsKeys && !dedupes) || random.nextBoolean() ? item -> item : null,
              dedupes && random.nextInt(4) == 0 ? (older, newer) -> older : null,
              weighs ? item -> ((Item) item).weight : null,
              null,
              null,
              error -> true,
              error -> true,
              null,
              null,
              null,
              error -> {});
      Clock clock = new Clock(() -> 0);
      Context context = new Context("test", code, clock, clock, new Silent(), null, null);
      Signal signal = new Signal(new Waiter(clock, Wait.BLOCKING));
      ring = new IngressRing(settings.ingress(), context, signal, left -> {});
      reader = new RingReader(ring, new Backpressure(ring, settings, context, ingress -> true));
      backlog =
          new Backlog(
              context,
              settings,
              null,
              Partition::new,
              (recipient, item, sequence, bytes, answer) -> answered.add(sequence));
      backlog.reconfigure(settings);
      boolean repeats = settings.retry().repeats();
      sharesBatches = holdsKeys && !dedupes && !repeats;
      model = new BacklogModel(dedupes, code.joins(settings), holdsKeys, !sharesBatches);
      assertThat(backlog.holdsRunningKeys()).isEqualTo(holdsKeys);
    }

    private EngineSettings drawSettings(int tableSize, boolean dedupes, boolean holdsKeys) {
      SameKey sameKey;
      if (holdsKeys) {
        sameKey = dedupes && random.nextInt(3) == 0 ? SameKey.JOIN : SameKey.WAIT;
      } else {
        sameKey = random.nextBoolean() ? SameKey.OVERLAP : SameKey.WAIT;
      }
      boolean alone = !holdsKeys && sameKey == SameKey.WAIT;
      int attempts = alone ? 1 : pick(1, 3);
      int workers = alone ? 1 : attempts == 1 && sameKey == SameKey.WAIT ? 4 : pick(1, 4);
      return new EngineSettings(
          "test",
          EngineSettings.Threading.MANUAL,
          new EngineSettings.Ingress(tableSize, false, true, OFF),
          new EngineSettings.Batching(Math.max(1, tableSize / pick(2, 5, 16)), OFF, 0, OFF),
          workers,
          sameKey,
          new EngineSettings.Rate(OFF, OFF, 1, EngineSettings.RateUnit.BATCHES),
          new EngineSettings.Retry(attempts, 0, 0, false),
          OFF,
          OFF,
          new EngineSettings.Waits(Wait.BLOCKING, Wait.BLOCKING, Wait.BLOCKING, Wait.BLOCKING),
          EngineSettings.Limits.NONE);
    }

    void play() {
      for (int step = 0; step < STEPS; step++) {
        switch (random.nextInt(10)) {
          case 0, 1, 2 -> admit();
          case 3, 4, 5 -> cut();
          case 6, 7 -> finish();
          case 8 -> retry();
          default -> leave();
        }
        checkCounts();
        checkSearches();
      }
      while (!model.entries.isEmpty()) {
        retry();
        cut();
        finish();
        checkCounts();
      }
      assertThat(backlog.isEmpty()).isTrue();
      assertThat(backlog.table().callers()).containsOnlyNulls();
    }

    private void admit() {
      int count = random.nextInt(Math.min(backlog.room(), pick(4, 40, 4096)) + 1);
      List<Entry> opened = new ArrayList<>();
      for (int i = 0; i < count; i++, nextSequence++) {
        int key = random.nextInt(keys);
        Item item = new Item(key, key % hashCodes, weighs ? random.nextInt(5) : 0);
        ring.offer(item, nextSequence);
        Entry entry = model.admit(nextSequence, key, item.weight);
        if (entry.first == nextSequence) {
          opened.add(entry);
        }
      }
      reader.scan();
      while (reader.available() > 0) {
        backlog.admit(reader, reader.available(), 1);
      }
      reader.release();
      opened.forEach(entry -> entry.slot = backlog.find(entry.first));
    }

    private void cut() {
      List<Entry> ready = model.ready();
      if (ready.isEmpty() || running.size() == settings.workers()) {
        return;
      }
      int sizeLimit = settings.batching().maxSize();
      long weightLimit = weighs ? random.nextInt(1, 3 * sizeLimit) : OFF;
      int size = 1;
      for (long weight = ready.get(0).weight; size < Math.min(ready.size(), sizeLimit); size++) {
        weight += ready.get(size).weight;
        if (weight > weightLimit) {
          break;
        }
      }
      assertThat(backlog.partitions().sole().oldestReady()).isEqualTo(ready.get(0).slot);
      BatchSlots slots = new BatchSlots();
      backlog.partitions().sole().peek(slots, sizeLimit, weightLimit, null);
      start(new Batch(slots, ready.subList(0, size)));
    }

    private void retry() {
      if (retrying.isEmpty() || running.size() == settings.workers()) {
        return;
      }
      BatchSlots slots = new BatchSlots();
      slots.open(retrying.size());
      retrying.forEach(entry -> slots.add(entry.slot));
      start(new Batch(slots, List.copyOf(retrying)));
      retrying.clear();
    }

    private void start(Batch batch) {
      backlog.start(
          batch.slots,
          batch.entries.get(0).state == State.WAITING ? batch.slots : new BatchSlots(),
          true);
      checkCallers(batch.slots, batch.entries);
      assertThat(batch.slots.callers())
          .isEqualTo(batch.entries.stream().mapToInt(entry -> entry.callers.size()).sum());
      batch.entries.forEach(entry -> entry.state = State.RUNNING);
      running.add(batch);
    }

    private void finish() {
      if (running.isEmpty()) {
        return;
      }
      Batch batch = running.remove(random.nextInt(running.size()));
      int percentFailing = settings.retry().repeats() ? pick(0, 0, 10, 100) : 0;
      List<Entry> ended = new ArrayList<>();
      for (int index = 0; index < batch.entries.size(); index++) {
        Entry entry = batch.entries.get(index);
        if (!entry.callers.isEmpty() && random.nextInt(100) < percentFailing) {
          backlog.awaitRetry(batch.slots.remove(index));
          entry.state = State.RETRYING;
          retrying.add(entry);
        } else {
          ended.add(entry);
        }
      }
      if (backlog.holdsRunningKeys()) {
        backlog.releaseKeys(batch.slots);
      }
      backlog.handOver(batch.slots);
      checkCallers(batch.slots, ended);
      backlog.free(batch.slots);
      ended.forEach(model::end);
    }

    /** Has some callers cancel or time out. */
    private void leave() {
      for (int left = pick(1, 5, 50); left > 0 && !sharesBatches; left--) {
        Long sequence = model.callers.ceilingKey(someSequence());
        if (sequence == null) {
          continue;
        }
        Entry entry = model.callers.get(sequence);
        int slot = backlog.find(sequence);
        model.withdraw(sequence);
        if (random.nextBoolean()) {
          assertThat(backlog.withdraw(slot)).isEqualTo(entry.callers.isEmpty() ? entry.slot : NONE);
        } else {
          backlog.answer(slot, backlog.nextCaller(slot), "timed out");
          assertThat(answered).containsExactly(sequence);
          answered.clear();
        }
        assertThat(backlog.hasCallers(entry.slot)).isEqualTo(!entry.callers.isEmpty());
        if (entry.callers.isEmpty() && entry.state != State.RUNNING) {
          backlog.discard(entry.slot);
          retrying.remove(entry);
          model.end(entry);
        }
      }
    }

    /** The batch has these entries in this order, each with its own callers in theirs. */
    private void checkCallers(BatchSlots slots, List<Entry> expected) {
      List<List<Object>> callers = new ArrayList<>();
      for (int index = 0; index < slots.size(); index++) {
        Object first = backlog.table().recipient(slots.entry(index));
        callers.add(new ArrayList<>(first == null ? List.of() : List.of(first)));
      }
      for (int i = 0; i < slots.followerCount(); i++) {
        callers.get(slots.followerIndex(i)).add(backlog.table().recipient(slots.followerSlot(i)));
      }
      int[] kept = IntStream.range(0, slots.size()).filter(i -> slots.entry(i) != NONE).toArray();
      assertThat(IntStream.of(kept).mapToObj(slots::entry).toList())
          .isEqualTo(expected.stream().map(entry -> entry.slot).toList());
      assertThat(IntStream.of(kept).mapToObj(callers::get).toList())
          .isEqualTo(expected.stream().map(entry -> entry.callers).toList());
    }

    private void checkCounts() {
      assertThat(answered).isEmpty();
      assertThat(backlog.room()).isEqualTo(backlog.limit() - model.slotsInUse());
      assertThat(backlog.waitingCallers()).isEqualTo(model.waitingCallers());
      List<Entry> ready = model.ready();
      if (sharesBatches) {
        int aBatch = Math.min(ready.size(), settings.batching().maxSize());
        assertThat(backlog.partitions().sole().ready()).isBetween(aBatch, ready.size());
      } else {
        assertThat(backlog.partitions().sole().ready()).isEqualTo(ready.size());
        assertThat(backlog.partitions().sole().readyWeight())
            .isEqualTo(ready.stream().mapToLong(e -> e.weight).sum());
      }
    }

    private void checkSearches() {
      for (int i = 0; i < 4; i++) {
        long sequence = someSequence();
        Long oldest = model.callers.ceilingKey(sequence);
        int slot = backlog.oldestFrom(sequence);
        assertThat(backlog.table().recipient(slot)).isEqualTo(oldest);
        assertThat(backlog.find(sequence))
            .isEqualTo(model.callers.containsKey(sequence) ? slot : NONE);
        if (oldest != null) {
          assertThat(backlog.sequence(slot)).isEqualTo(oldest);
          assertThat(backlog.entryOf(slot)).isEqualTo(model.callers.get(oldest).slot);
        }
      }
    }

    /** Mostly a recent one, which may have left or be still to come. */
    private long someSequence() {
      return Math.max(0, nextSequence - random.nextInt(backlog.limit() * pick(1, 1, 20)));
    }

    private int pick(int... choices) {
      return choices[random.nextInt(choices.length)];
    }
  }
}
