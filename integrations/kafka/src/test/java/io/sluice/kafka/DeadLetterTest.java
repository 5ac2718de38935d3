package io.sluice.kafka;

import static io.sluice.kafka.Rig.P0;
import static io.sluice.kafka.Rig.P1;
import static io.sluice.kafka.Rig.bytes;
import static io.sluice.kafka.Rig.text;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.AbandonedException;
import io.sluice.BatchHandler;
import io.sluice.PushbackException;
import io.sluice.Sluice;
import io.sluice.SluiceConfig;
import io.sluice.SluiceTimeoutException;
import io.sluice.kafka.fixture.Await;
import io.sluice.kafka.fixture.Undeclared;
import java.net.ConnectException;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.Callback;
import org.apache.kafka.clients.producer.MockProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.errors.RecordTooLargeException;
import org.apache.kafka.common.errors.SerializationException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.Deserializer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class DeadLetterTest {
  private final List<String> deserialized = new ArrayList<>();
  private Throwable trouble;
  private volatile CompletableFuture<Void> sendGate = CompletableFuture.completedFuture(null);
  private final MockProducer<byte[], byte[]> producer =
      new MockProducer<>(false, null, new ByteArraySerializer(), new ByteArraySerializer()) {
        @Override
        @SuppressWarnings("UnsynchronizedOverridesSynchronized")
        public Future<RecordMetadata> send(ProducerRecord<byte[], byte[]> letter, Callback told) {
          sendGate.join();
          return super.send(letter, told);
        }
      };
  private final DeadLetters letters =
      new DeadLetters("dead", producer, error -> !(error instanceof SQLException), false);
  private final Rig rig = rig(Rig.ONE_BY_ONE);

  @AfterEach
  void stopTheSender() {
    sendGate.complete(null);
    letters.close();
  }

  @Test
  void theOffsetWaitsForTheLettersAcknowledgement() {
    var record = new ConsumerRecord<>("topic", 0, 7, bytes("key"), bytes("value"));
    record.headers().add("trace", bytes("abc"));
    rig.consumer.addRecord(record);
    rig.settle();
    rig.fail("value", new IllegalArgumentException("bad"));
    awaitLetters(1);
    assertThat(rig.committed(P0)).isEqualTo(7);

    producer.completeNext();
    rig.settle();
    assertThat(rig.committed(P0)).isEqualTo(8);
    ProducerRecord<byte[], byte[]> letter = producer.history().get(0);
    assertThat(List.of(letter.topic(), text(letter.key()), text(letter.value())))
        .containsExactly("dead", "key", "value");
    assertThat(letter.headers())
        .extracting(header -> header.key() + "=" + text(header.value()))
        .containsExactly(
            "trace=abc",
            "sluice.topic=topic",
            "sluice.partition=0",
            "sluice.offset=7",
            "sluice.timestamp=-1",
            "sluice.error=java.lang.IllegalArgumentException: bad");
  }

  @Test
  void everyRecordOfAFailedEntryIsALetterAndNoneWaitsForAnother() {
    rig.add(P0, 0, "a", "first");
    rig.add(P0, 1, "a", "last");
    rig.settle();
    rig.fail("last", new IllegalArgumentException("bad"));
    awaitLetters(2);
    assertThat(producer.history())
        .extracting(r -> text(r.value()))
        .containsExactly("first", "last");
  }

  @Test
  void anUnreadableRecordNeverReachesTheHandler() {
    rig.add(P0, 0, "a", "garbled");
    rig.add(P0, 1, "b", null);
    awaitLetters(1);
    assertThat(rig.started).containsExactly("null");
    assertThat(deserialized).containsExactly("garbled");
    assertThat(text(producer.history().get(0).headers().lastHeader("sluice.error").value()))
        .contains("its value cannot be deserialized", "not a price");
  }

  @Test
  void aLetterThatIsRefusedStopsTheSource() {
    rig.add(P0, 3, "a", "garbled");
    awaitLetters(1);
    producer.errorNext(new RecordTooLargeException("too large"));
    assertStopsAt(3, "could not be written to the dead-letter topic dead");
  }

  @Test
  void aProducerThatThrowsStopsTheSource() {
    producer.close();
    rig.add(P0, 3, "a", "garbled");
    assertStopsAt(3, "already closed");
  }

  @Test
  void anErrorThatIsNotTheRecordsFaultStopsTheSource() {
    rig.add(P0, 3);
    rig.settle();
    rig.fail("0@3", new SQLException("the database is down"));
    assertStopsAt(3, "the database is down");
    assertThat(producer.history()).isEmpty();
  }

  @Test
  void aPauseThatHasUsedUpTheAttemptsIsNotALetter() {
    rig.add(P0, 3);
    rig.settle();
    rig.fail("0@3", PushbackException.retryAfter(Duration.ZERO, null));

    assertStopsAt(3, "asked for a pause");
    assertThat(producer.history()).isEmpty();
  }

  @Test
  void aRecordThatIsTooLargeByItselfIsALetter() {
    rig.add(P0, 3);
    rig.settle();
    rig.fail("0@3", PushbackException.tooLarge(null));

    awaitLetters(1);
    assertThat(text(producer.history().get(0).value())).isEqualTo("0@3");
  }

  @Test
  void aRecordThatTimedOutBeforeTheHandlerSawItIsNotALetter() {
    var record = new ConsumerRecord<>("topic", 0, 7, bytes("key"), bytes("value"));
    var nanos = new AtomicLong();
    var config =
        SluiceConfig.from(
            Map.of("threading", "manual", "batch.linger", "1h", "timeout.item", "1s"));
    try (var engine =
        Sluice.builder(BatchHandler.consuming(items -> {}))
            .config(config)
            .clock(nanos::get)
            .build()) {
      var outcome = engine.submit("late").handle((result, error) -> error);
      nanos.set(Duration.ofSeconds(2).toNanos());
      while (engine.poll() > 0) {}

      assertThatThrownBy(() -> letters.send(record, outcome.getNow(null)))
          .hasMessageContaining("not dead-lettered")
          .hasCauseInstanceOf(SluiceTimeoutException.class);
    }
  }

  @Test
  void recordsThatTheEngineAbandonsAreNotLetters() {
    rig.add(P0, 3);
    rig.settle();
    rig.sluice.close(Duration.ZERO);
    assertStopsAt(3, AbandonedException.class.getName());
    assertThat(producer.history()).isEmpty();
  }

  @Test
  void aProducerThatBlocksHoldsUpNeitherPollsNorRevocation() {
    sendGate = new CompletableFuture<>();
    rig.add(P0, 3, "a", "garbled");
    assertThat(rig.settle()).isTrue();
    assertThat(rig.time(() -> rig.consumer.rebalance(List.of())))
        .isLessThanOrEqualTo(Rig.HANDOVER_TIMEOUT);
    assertThat(rig.committed(P0)).isEqualTo(3);
  }

  @Test
  void aRecordThatWaitsForRoomIsDeserializedOnce() {
    Rig small = rig(SluiceConfig.defaults().withRingSize(16).withMaxBatchSize(8));
    small.add(P0, LongStream.range(0, 500).toArray());
    small.settle();
    assertThat(small.consumer.paused()).isNotEmpty();
    assertThat(deserialized).isNotEmpty().doesNotHaveDuplicates();
  }

  @Test
  void recordsOfSeveralPartitionsThatWaitForRoomAreDeserializedOnce() {
    var small =
        new Rig(
            SluiceConfig.defaults().withRingSize(16).withMaxBatchSize(8),
            builder -> builder.keepAll().partitionBy(ConsumerRecord::partition),
            this::route);
    small.add(P0, LongStream.range(0, 50).toArray());
    small.add(P1, LongStream.range(0, 50).toArray());
    small.settle();
    assertThat(small.consumer.paused()).hasSize(2);
    assertThat(deserialized).isNotEmpty().doesNotHaveDuplicates();
  }

  @Test
  void anOutageIsTriedAgainLessAndLessOftenWhileOtherPartitionsGoOn() {
    trouble = new TimeoutException("the registry is down");
    rig.add(P0, 0, 1);
    rig.loop.step();
    awaitNextTry();
    for (long millis : new long[] {200, 400, 800, 1600, 3200, 5000, 5000}) {
      assertThat(rig.time(this::awaitNextTry).toMillis()).isEqualTo(millis);
    }
    rig.add(P1, 0);
    rig.loop.step();
    assertThat(rig.consumer.paused()).containsExactly(P0);
    assertThat(rig.started).containsExactly("1@0");

    trouble = null;
    awaitNextTry();
    assertThat(rig.started).containsExactly("1@0", "0@0", "0@1");
    assertThat(producer.history()).isEmpty();
  }

  @Test
  void anUndeclaredExceptionOrAStackOverflowIsJudgedLikeAnyOther() {
    trouble = new ConnectException("refused");
    rig.add(P0, 0);
    rig.settle();
    assertThat(rig.consumer.paused()).containsExactly(P0);

    trouble = new StackOverflowError();
    awaitLetters(1);
  }

  @Test
  void anOutageHoldsUpNoRevocation() {
    trouble = new TimeoutException("the registry is down");
    rig.add(P0, 3);
    rig.settle();
    assertThat(rig.time(() -> rig.consumer.rebalance(List.of()))).isZero();
    assertThat(rig.committed(P0)).isEqualTo(3);
  }

  @Test
  void anOutageThatAHandlersSerializerMeetsStopsTheSource() {
    rig.add(P0, 3);
    rig.settle();
    rig.fail("0@3", new SerializationException("no schema", new ConnectException("refused")));
    assertStopsAt(3, "no schema");
    assertThat(producer.history()).isEmpty();
  }

  private void awaitNextTry() {
    for (int tries = deserialized.size(); deserialized.size() == tries; ) {
      rig.pass(Duration.ofMillis(10));
      assertThat(rig.loop.step()).isTrue();
    }
  }

  private Rig rig(SluiceConfig config) {
    return new Rig(config, builder -> builder.key(KafkaSource::key).keepLast(), this::route);
  }

  private Route<byte[], byte[]> route(Sluice<ConsumerRecord<byte[], byte[]>, Void> sluice) {
    Deserializer<byte[]> values =
        (topic, value) -> {
          deserialized.add(text(value));
          if (trouble != null && text(value).startsWith("0@")) {
            Undeclared.raise(trouble);
          } else if (text(value).equals("garbled")) {
            throw new NumberFormatException("not a price");
          }
          return value;
        };
    return new DeadLetterRoute<>(sluice, new ByteArrayDeserializer(), values, letters);
  }

  private void awaitLetters(int count) {
    Await.until("the letters are sent", () -> rig.settle() && producer.history().size() == count);
  }

  private void assertStopsAt(long offset, String reason) {
    Await.until("the loop stops", () -> !rig.settle());
    assertThatThrownBy(rig.loop::finish)
        .isInstanceOf(RecordFailedException.class)
        .hasMessageContainingAll("offset " + offset, reason);
    assertThat(rig.committed(P0)).isEqualTo(offset);
  }
}
