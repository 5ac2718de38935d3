package io.sluice.kafka;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/**
 * Where a polled record goes, and where it goes if that fails. No method waits.
 *
 * @param <K> the keys as the consumer returns them
 * @param <V> the values as the consumer returns them
 */
interface Route<K, V> extends AutoCloseable {

  /**
   * Submits records in order until the engine has no room, and adds the outcome of each that went
   * in. The rest must be offered again.
   *
   * @throws org.apache.kafka.common.errors.RecordDeserializationException at a record that cannot
   *     be read, by no fault of its own; it may be offered again
   */
  void offer(List<ConsumerRecord<K, V>> records, List<? super CompletableFuture<?>> outcomes);

  /**
   * Disposes of a record whose outcome was bad.
   *
   * @return done once the record may be committed, or failed with a {@link RecordFailedException}
   * @throws RecordFailedException if the record has nowhere to go
   */
  CompletableFuture<?> divert(ConsumerRecord<K, V> record, Throwable error);

  @Override
  void close();
}
