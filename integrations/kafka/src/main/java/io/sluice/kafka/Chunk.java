package io.sluice.kafka;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.jspecify.annotations.Nullable;

/**
 * The records that one poll returned for one partition, and their outcomes. Progress is counted in
 * records and never in offsets, so gaps between offsets need no care.
 *
 * <p>Three cursors pass over the records: {@code done <= checked <= submitted}. The polling thread
 * reads the outcomes in that order and registers no callback, so the engine's threads share nothing
 * with it but the futures.
 */
final class Chunk<K, V> {
  /** Bounds what an offer copies in vain while the engine is full. */
  private static final int MOST_IN_AN_OFFER = 512;

  private final List<ConsumerRecord<K, V>> records;
  private final long bytes;

  /** From {@code checked} on, the engine's futures. Before it, null or a diverted record's. */
  private final List<@Nullable CompletableFuture<?>> outcomes;

  private int checked;
  private int done;

  private Chunk(List<ConsumerRecord<K, V>> records, long bytes) {
    this.records = records;
    this.bytes = bytes;
    this.outcomes = new ArrayList<>(records.size());
  }

  /** Takes the first record, and those after it that keep the chunk within so many bytes. */
  static <K, V> Chunk<K, V> of(
      List<ConsumerRecord<K, V>> polled, PollMeter.Sizes sizes, long mostBytes) {
    int count = polled.size();
    while (count > 1 && sizes.ofFirst(count) > mostBytes) {
      count--;
    }
    // The poll's list may be an interceptor's, and a view of it would keep the others reachable.
    return new Chunk<>(new ArrayList<>(polled.subList(0, count)), sizes.ofFirst(count));
  }

  int size() {
    return records.size();
  }

  long bytes() {
    return bytes;
  }

  private int submitted() {
    return outcomes.size();
  }

  boolean isSubmitted() {
    return submitted() == size();
  }

  boolean awaitsOutcomes() {
    return done < submitted();
  }

  /** Submits records until one is refused, and counts those that went in. */
  int submit(Route<K, V> route) {
    int from = submitted();
    boolean allTaken = true;
    while (allTaken && !isSubmitted()) {
      int end = Math.min(size(), submitted() + MOST_IN_AN_OFFER);
      route.offer(records.subList(submitted(), end), outcomes);
      allTaken = submitted() == end;
    }
    return submitted() - from;
  }

  /** Reads the engine's outcomes and diverts the bad ones; true once it has read them all. */
  boolean check(Route<K, V> route) {
    for (; checked < submitted(); checked++) {
      CompletableFuture<?> outcome = requireNonNull(outcomes.get(checked));
      if (!outcome.isDone()) {
        return false;
      }
      outcomes.set(
          checked,
          outcome.isCompletedExceptionally()
              ? route.divert(records.get(checked), errorOf(outcome))
              : null);
    }
    return checked == size();
  }

  /** Passes the records that may be committed; true once that is all of them. */
  boolean retire() {
    for (; done < checked; done++) {
      CompletableFuture<?> diverted = outcomes.get(done);
      if (diverted != null) {
        if (!diverted.isDone()) {
          return false;
        } else if (diverted.isCompletedExceptionally()) {
          throw (RecordFailedException) errorOf(diverted);
        }
      }
    }
    return done == size();
  }

  /** Where a consumer must start to get the first record that is not done. */
  OffsetAndMetadata firstUnfinished() {
    ConsumerRecord<K, V> record = records.get(done);
    return new OffsetAndMetadata(record.offset(), record.leaderEpoch(), "");
  }

  /** Where a consumer must start to get the record after these. */
  OffsetAndMetadata end() {
    ConsumerRecord<K, V> last = records.get(records.size() - 1);
    return new OffsetAndMetadata(last.offset() + 1, last.leaderEpoch(), "");
  }

  /** Cancels what has no outcome, newest first so that none overtakes; returns how many. */
  int withdraw() {
    int count = 0;
    for (int index = submitted() - 1; index >= done; index--) {
      CompletableFuture<?> outcome = outcomes.get(index);
      count += outcome != null && outcome.cancel(false) ? 1 : 0;
    }
    return count;
  }

  private static Throwable errorOf(CompletableFuture<?> failed) {
    return failed.handle((result, error) -> error).join();
  }
}
