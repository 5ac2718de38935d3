package io.sluice.kafka;

import io.sluice.Sluice;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/** Hands the consumer's own records to the engine; a failure stops the source. */
final class DirectRoute<K, V> implements Route<K, V> {
  private final Sluice<ConsumerRecord<K, V>, ?> sluice;

  DirectRoute(Sluice<ConsumerRecord<K, V>, ?> sluice) {
    this.sluice = sluice;
  }

  @Override
  public void offer(
      List<ConsumerRecord<K, V>> records, List<? super CompletableFuture<?>> outcomes) {
    outcomes.addAll(sluice.trySubmitAll(records));
  }

  @Override
  public CompletableFuture<?> divert(ConsumerRecord<K, V> record, Throwable error) {
    String why =
        DeadLetters.mayBeTheRecordsFault(error)
            ? ", and no dead-letter topic is set"
            : " by no fault of its own";
    throw new RecordFailedException(record, "failed" + why, error);
  }

  @Override
  public void close() {}
}
