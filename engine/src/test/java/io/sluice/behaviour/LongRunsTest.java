package io.sluice.behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.AbandonedException;
import io.sluice.Batch;
import io.sluice.Sluice;
import io.sluice.testing.EngineFixture;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Hundreds of items at a time join entries that a rate limit keeps waiting, and every batch and
 * outcome is held against a map in order of arrival.
 */
class LongRunsTest extends EngineFixture {
  private static final String ONE_BATCH_A_MILLISECOND = "rate.limit=1/1ms ring.size=4096 ";
  private static final int TABLE = 4096;

  enum Policy {
    KEEP_FIRST,
    KEEP_LAST,
    MERGE
  }

  /** The function that throws for an item. */
  private enum Fault {
    NONE,
    KEY,
    HASH_CODE,
    EQUALS,
    MERGE
  }

  private record Item(int id, int hash, long value, Fault fault) {
    Item with(long newValue) {
      return new Item(id, hash, newValue, fault);
    }

    void throwIn(Fault function) {
      if (fault == function) {
        throw new ArithmeticException(function + " throws");
      }
    }

    @Override
    public int hashCode() {
      throwIn(Fault.HASH_CODE);
      return hash;
    }

    @Override
    public boolean equals(Object other) {
      throwIn(Fault.EQUALS);
      return other instanceof Item item && item.id == id;
    }
  }

  private static final class Entry {
    final List<CompletableFuture<Object>> callers = new ArrayList<>();
    long value;
  }

  /** What the handler gets for an entry, and gives to its callers. */
  private record Handled(int id, long value, int callers) {}

  private record Flush(CompletableFuture<Void> done, List<Entry> awaited) {}

  private final SplittableRandom random = new SplittableRandom(20261221);
  private final Map<Integer, Entry> waiting = new LinkedHashMap<>();
  private final List<List<Handled>> batches = new ArrayList<>();
  private final List<CompletableFuture<Object>> refused = new ArrayList<>();
  private final List<Flush> flushes = new ArrayList<>();
  private final List<Reference<Object>> watched = new ArrayList<>();
  private Sluice<Item, Object> engine;
  private Policy policy;
  private boolean keyFunction;
  private int keysPerHash;
  private int burst = Integer.MAX_VALUE;
  private int newestId;
  private long merged;

  private <V> V watched(V object) {
    watched.add(new WeakReference<>(object));
    return object;
  }

  private void build(Policy newPolicy, boolean withKeyFunction, int sharing, String settings) {
    policy = newPolicy;
    keyFunction = withKeyFunction;
    keysPerHash = sharing;
    Sluice.Builder<Item, Object> builder = Sluice.builder(this::handle);
    switch (policy) {
      case KEEP_FIRST -> builder.keepFirst();
      case KEEP_LAST -> builder.keepLast();
      case MERGE -> builder.merge(this::merge);
    }
    engine =
        manual(ONE_BATCH_A_MILLISECOND + settings, keyFunction ? builder.key(this::key) : builder);
  }

  private Item key(Item item) {
    item.throwIn(Fault.KEY);
    return watched(item.with(0));
  }

  private Item merge(Item older, Item newer) {
    newer.throwIn(Fault.MERGE);
    return watched(older.with(31 * older.value + newer.value));
  }

  private void handle(Batch<Item, Object> batch) {
    List<Handled> handled = new ArrayList<>();
    for (int i = 0; i < batch.size(); i++) {
      handled.add(new Handled(batch.get(i).id, batch.get(i).value, batch.callers(i)));
      batch.complete(i, watched(handled.get(i)));
    }
    batches.add(handled);
  }

  /** Submits items, of which about so many in a hundred have a key that came lately. */
  private void submit(int count, int percentRepeated) {
    int held = waiting.values().stream().mapToInt(entry -> entry.callers.size() + 1).sum();
    for (int left = Math.min(count, TABLE - held); left > 0; left--) {
      boolean repeats = random.nextInt(100) < percentRepeated;
      int id = repeats ? newestId - random.nextInt(waiting.size() + 10) : ++newestId;
      Fault fault = random.nextInt(60) == 0 ? drawFault(waiting.containsKey(id)) : Fault.NONE;
      // Hashes that count up would never share a bucket.
      int hash = new SplittableRandom(id / keysPerHash).nextInt();
      Item item = watched(new Item(id, hash, random.nextLong(), fault));
      var future = watched(engine.submit(item));
      if (fault == Fault.NONE) {
        expect(item, future);
      } else {
        refused.add(future);
      }
    }
  }

  /** One that is sure to strike. */
  private Fault drawFault(boolean keyWaits) {
    return switch (random.nextInt(4)) {
      case 0 -> keyFunction ? Fault.KEY : Fault.HASH_CODE;
      case 1 -> keyWaits ? Fault.EQUALS : Fault.NONE;
      case 2 -> keyWaits && policy == Policy.MERGE ? Fault.MERGE : Fault.NONE;
      default -> Fault.HASH_CODE;
    };
  }

  private void expect(Item item, CompletableFuture<Object> future) {
    Entry entry = waiting.computeIfAbsent(item.id, id -> new Entry());
    if (entry.callers.isEmpty() || policy == Policy.KEEP_LAST) {
      entry.value = item.value;
    } else if (policy == Policy.MERGE) {
      entry.value = 31 * entry.value + item.value;
    }
    merged += entry.callers.isEmpty() ? 0 : 1;
    entry.callers.add(future);
  }

  private void cancelOne() {
    int id = newestId - random.nextInt(waiting.size() + 1);
    Entry entry = waiting.get(id);
    if (entry != null) {
      entry.callers.remove(random.nextInt(entry.callers.size())).cancel(false);
      if (entry.callers.isEmpty()) {
        waiting.remove(id);
      }
    }
  }

  /** Lets time pass, and checks all that has happened since the last call. */
  private void runAndCheck(int millis) {
    settle();
    runFor(ms(millis));
    for (List<Handled> batch : batches) {
      assertThat(batch).isEqualTo(takeExpectedBatch());
    }
    batches.clear();
    assertThat(refused).allMatch(future -> errorOf(future) instanceof ArithmeticException);
    refused.clear();
    for (Flush flush : flushes) {
      assertThat(flush.done.isDone())
          .as("whether a flush is done")
          .isEqualTo(flush.awaited.stream().allMatch(entry -> entry.callers.isEmpty()));
    }
    flushes.removeIf(flush -> flush.done.isDone());
  }

  private List<Handled> takeExpectedBatch() {
    int size = Math.min(burst, engine.stats().config().maxBatchSize());
    List<Handled> expected = new ArrayList<>();
    for (int id : waiting.keySet().stream().limit(size).toList()) {
      Entry entry = waiting.remove(id);
      Handled handled = new Handled(id, entry.value, entry.callers.size());
      assertThat(entry.callers).allMatch(future -> handled.equals(future.getNow(null)));
      entry.callers.clear();
      expected.add(handled);
    }
    return expected;
  }

  private static Throwable errorOf(CompletableFuture<?> future) {
    return future.handle((result, error) -> error).getNow(null);
  }

  /** Runs of every length, of keys that are nearly all new, nearly all repeated, or mixed. */
  private void playRound() {
    submit(random.nextInt(4) == 0 ? random.nextInt(12) : random.nextInt(1_300), drawPercent());
    runAndCheck(random.nextInt(4));
  }

  private int drawPercent() {
    return List.of(0, 2, 50, 80, 98).get(random.nextInt(5));
  }

  private void finish() {
    for (int left = waiting.size(); left > 0 && !waiting.isEmpty(); left--) {
      runAndCheck(1);
    }
    assertThat(waiting).isEmpty();
    assertThat(engine.stats().merged()).isEqualTo(merged).isPositive();
    assertNothingIsKept();
  }

  private void assertNothingIsKept() {
    for (int tries = 0; tries < 5 && !watched.isEmpty(); tries++) {
      System.gc();
      watched.removeIf(reference -> reference.refersTo(null));
    }
    assertThat(watched.stream().map(Reference::get)).as("what is still reachable").isEmpty();
  }

  @ParameterizedTest(name = "{0}, key function {1}, {2} keys a hash, batches of {3}")
  @CsvSource({
    "KEEP_FIRST, false, 1, 300",
    "KEEP_FIRST, false, 3, 64",
    "KEEP_FIRST, true, 2, 300",
    "KEEP_LAST, false, 3, 700",
    "KEEP_LAST, true, 1, 100",
    "MERGE, false, 1, 300",
    "MERGE, true, 3, 200",
    "MERGE, false, 2, 3",
    "MERGE, true, 20, 300"
  })
  void itemsJoinWaitingEntriesInOrder(Policy policy, boolean keyFunction, int sharing, int size) {
    build(policy, keyFunction, sharing, "batch.max-size=" + size);
    for (int round = 0; round < 60; round++) {
      playRound();
    }
    finish();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "batch.max-size=200 overflow=reject",
        "batch.max-size=130",
        "batch.max-size=2500",
        "workers=2",
        "timeout.item=1h"
      })
  void waitingEntriesOutliveReconfiguresAndCancels(String change) {
    build(Policy.MERGE, true, 2, "batch.max-size=200");
    var first = engine.stats().config();
    for (int round = 0; round < 32; round++) {
      playRound();
      switch (round % 8) {
        case 3 -> reconfigure(engine, change);
        case 5 -> range(0, 20).forEach(n -> cancelOne());
        case 6 -> engine.reconfigure(first);
        default -> {}
      }
      runAndCheck(0);
    }
    finish();
  }

  @Test
  void theTableGrowsUnderWaitingEntriesWhileTheBurstKeepsTheBatchSize() {
    burst = 100;
    String rate = "rate.unit=items rate.limit=100/1ms rate.burst=100";
    build(Policy.MERGE, false, 1, rate + " ring.size=512 batch.max-size=100");
    submit(500, 20);
    runAndCheck(0);
    reconfigure(engine, "batch.max-size=" + TABLE / 2);
    for (int run = 0; run < 5; run++) {
      submit(400, 20);
      runAndCheck(0);
    }
    finish();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aFlushIsDoneWithTheLastEntryThatWaitedBeforeIt(boolean keyFunction) {
    build(Policy.KEEP_LAST, keyFunction, 1, "batch.max-size=150");
    for (int round = 0; round < 40; round++) {
      submit(random.nextInt(600), drawPercent());
      flushes.add(new Flush(engine.flush(), List.copyOf(waiting.values())));
      playRound();
    }
    finish();
    assertThat(flushes).isEmpty();
  }

  @Test
  void aForcedCloseFailsEveryCallerOfTheWaitingEntries() {
    build(Policy.MERGE, true, 2, "batch.max-size=100");
    for (int run = 0; run < 4; run++) {
      submit(700, 50);
      runAndCheck(0);
    }
    assertThat(engine.close(Duration.ZERO)).isFalse();

    assertThat(waiting.values().stream().flatMap(entry -> entry.callers.stream()))
        .hasSizeGreaterThan(2_000)
        .allMatch(future -> errorOf(future) instanceof AbandonedException);
    waiting.clear();
    assertNothingIsKept();
  }
}
