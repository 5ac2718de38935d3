package io.sluice.kafka;

import io.sluice.AbandonedException;
import io.sluice.PushbackException;
import io.sluice.SluiceTimeoutException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Predicate;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.RecordBatchTooLargeException;
import org.apache.kafka.common.errors.RecordTooLargeException;

/**
 * Writes failed records to the dead-letter topic. {@code Producer.send} can block for {@code
 * max.block.ms}, so it runs on a thread of its own, which starts with the first dead letter. That
 * thread's queue is bounded by the records that the source holds.
 *
 * <p>Neither the producer nor the topic tells its limit on a record's size, and compression decides
 * what meets the topic's. So a letter is truncated only once it has been refused, by half each
 * time.
 */
final class DeadLetters {
  private final String topic;
  private final Producer<byte[], byte[]> producer;
  private final Predicate<? super Throwable> accepts;
  private final boolean truncates;
  private final ExecutorService sender =
      Executors.newSingleThreadExecutor(
          task ->
              new Thread(
                  null, task, "sluice-kafka-dead-letters", 0, /* inheritThreadLocals= */ false));

  DeadLetters(
      String topic,
      Producer<byte[], byte[]> producer,
      Predicate<? super Throwable> accepts,
      boolean truncates) {
    this.topic = topic;
    this.producer = producer;
    this.accepts = accepts;
    this.truncates = truncates;
  }

  /** See {@link Route#divert}. Cancelling the future withdraws a letter that is not yet sent. */
  CompletableFuture<?> send(ConsumerRecord<byte[], byte[]> record, Throwable error) {
    if (!mayBeTheRecordsFault(error) || !accepts.test(error)) {
      throw new RecordFailedException(record, "failed in a way that is not dead-lettered", error);
    }
    var acknowledged = new CompletableFuture<Boolean>();
    enqueue(Letter.whole(record, error), acknowledged);
    return acknowledged;
  }

  void close() {
    sender.shutdownNow();
  }

  /**
   * An engine that shuts down, a back end that asks for a pause and a time-out before the handler
   * say nothing about the record. A handler that uses Kafka's serializers meets the same outages as
   * a deserializer; its other errors are the user's to judge.
   */
  static boolean mayBeTheRecordsFault(Throwable error) {
    if (error instanceof PushbackException pushback) {
      return pushback.isTooLarge();
    }
    if (error instanceof SluiceTimeoutException timeout) {
      return timeout.handlerMayHaveSeen();
    }
    return error instanceof KafkaException
        ? Fault.of(error) == Fault.RECORD
        : !(error instanceof AbandonedException);
  }

  private void enqueue(Letter letter, CompletableFuture<Boolean> acknowledged) {
    try {
      sender.execute(() -> write(letter, acknowledged));
    } catch (RejectedExecutionException closed) {
      acknowledged.completeExceptionally(unsent(letter, closed));
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The callback hears the same.
  private void write(Letter letter, CompletableFuture<Boolean> acknowledged) {
    if (acknowledged.isCancelled()) {
      return;
    }
    try {
      producer.send(
          letter.to(topic),
          (metadata, refusal) -> {
            if (refusal == null) {
              acknowledged.complete(true);
            } else {
              refused(letter, refusal, acknowledged);
            }
          });
    } catch (Throwable refusal) {
      refused(letter, refusal, acknowledged);
    }
  }

  private void refused(Letter letter, Throwable refusal, CompletableFuture<Boolean> acknowledged) {
    Letter smaller = truncates && isTooLarge(refusal) ? letter.halved() : null;
    if (smaller != null) {
      enqueue(smaller, acknowledged);
    } else {
      acknowledged.completeExceptionally(unsent(letter, refusal));
    }
  }

  private static boolean isTooLarge(Throwable refusal) {
    return refusal instanceof RecordTooLargeException
        || refusal instanceof RecordBatchTooLargeException;
  }

  private RecordFailedException unsent(Letter letter, Throwable refusal) {
    String what = "failed, and could not be written to the dead-letter topic " + topic;
    if (isTooLarge(refusal)) {
      String limits =
          refusal instanceof RecordBatchTooLargeException
              ? "the topic's segment.bytes"
              : "the producer's max.request.size and the topic's max.message.bytes";
      what += " (raise " + limits + (truncates ? ")" : ", or call truncateDeadLetters())");
    }
    var failure = new RecordFailedException(letter.record(), what, refusal);
    failure.addSuppressed(letter.error());
    return failure;
  }
}
