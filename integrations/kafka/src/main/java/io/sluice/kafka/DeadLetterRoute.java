package io.sluice.kafka;

import io.sluice.Sluice;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.RecordDeserializationException;
import org.apache.kafka.common.errors.RecordDeserializationException.DeserializationExceptionOrigin;
import org.apache.kafka.common.errors.SerializationException;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.serialization.Deserializer;
import org.jspecify.annotations.Nullable;

/** Deserializes records itself, so that one that fails can be passed on byte for byte. */
final class DeadLetterRoute<K, V> implements Route<byte[], byte[]> {
  private final Sluice<ConsumerRecord<K, V>, ?> sluice;
  private final Deserializer<K> keys;
  private final Deserializer<V> values;
  private final DeadLetters deadLetters;

  /**
   * The records that the engine has refused, so that each is deserialized only once. Weak, because
   * one whose partition is revoked is never offered again.
   */
  private final Map<ConsumerRecord<byte[], byte[]>, ConsumerRecord<K, V>> refused =
      new WeakHashMap<>();

  DeadLetterRoute(
      Sluice<ConsumerRecord<K, V>, ?> sluice,
      Deserializer<K> keys,
      Deserializer<V> values,
      DeadLetters deadLetters) {
    this.sluice = sluice;
    this.keys = keys;
    this.values = values;
    this.deadLetters = deadLetters;
  }

  @Override
  public void offer(
      List<ConsumerRecord<byte[], byte[]>> records, List<? super CompletableFuture<?>> outcomes) {
    for (ConsumerRecord<byte[], byte[]> raw : records) {
      CompletableFuture<?> outcome = offerOne(raw);
      if (outcome == null) {
        return;
      }
      outcomes.add(outcome);
    }
  }

  private @Nullable CompletableFuture<?> offerOne(ConsumerRecord<byte[], byte[]> raw) {
    ConsumerRecord<K, V> item = refused.isEmpty() ? null : refused.remove(raw);
    if (item == null) {
      try {
        item = deserialize(raw);
      } catch (SerializationException e) {
        if (Fault.of(e) != Fault.RECORD) {
          throw e;
        }
        return CompletableFuture.failedFuture(e);
      }
    }
    CompletableFuture<?> outcome = sluice.trySubmit(item).orElse(null);
    if (outcome == null) {
      refused.put(raw, item);
    }
    return outcome;
  }

  @Override
  public CompletableFuture<?> divert(ConsumerRecord<byte[], byte[]> raw, Throwable error) {
    return deadLetters.send(raw, error);
  }

  @Override
  public void close() {
    deadLetters.close();
  }

  private ConsumerRecord<K, V> deserialize(ConsumerRecord<byte[], byte[]> raw) {
    Headers headers = new RecordHeaders(raw.headers()); // deserializers may remove some
    return new ConsumerRecord<>(
        raw.topic(),
        raw.partition(),
        raw.offset(),
        raw.timestamp(),
        raw.timestampType(),
        raw.serializedKeySize(),
        raw.serializedValueSize(),
        deserialize(keys, DeserializationExceptionOrigin.KEY, raw, headers),
        deserialize(values, DeserializationExceptionOrigin.VALUE, raw, headers),
        headers,
        raw.leaderEpoch());
  }

  /** Calls the method that a consumer calls, and throws what a consumer throws. */
  @SuppressWarnings("NullAway") // A record's key and value may be null, whatever their types.
  private static <T> T deserialize(
      Deserializer<T> deserializer,
      DeserializationExceptionOrigin part,
      ConsumerRecord<byte[], byte[]> raw,
      Headers headers) {
    boolean isKey = part == DeserializationExceptionOrigin.KEY;
    ByteBuffer bytes = wrap(isKey ? raw.key() : raw.value());
    try {
      return bytes == null ? null : deserializer.deserialize(raw.topic(), headers, bytes);
    } catch (Exception | StackOverflowError | LinkageError e) {
      // Other languages than Java throw checked exceptions without declaring them.
      throw new RecordDeserializationException(
          part,
          new TopicPartition(raw.topic(), raw.partition()),
          raw.offset(),
          raw.timestamp(),
          raw.timestampType(),
          wrap(raw.key()),
          wrap(raw.value()),
          raw.headers(),
          "its " + (isKey ? "key" : "value") + " cannot be deserialized: " + e,
          e);
    }
  }

  private static @Nullable ByteBuffer wrap(byte @Nullable [] bytes) {
    return bytes == null ? null : ByteBuffer.wrap(bytes);
  }
}
