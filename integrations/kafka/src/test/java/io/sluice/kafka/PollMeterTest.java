package io.sluice.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.Deserializer;
import org.junit.jupiter.api.Test;

class PollMeterTest {
  private static final TopicPartition P0 = new TopicPartition("t", 0);
  private static final TopicPartition P1 = new TopicPartition("t", 1);
  private static final int NULL = -1;

  /** A record's fixed part, and the one header that each has here. */
  private static final int REST = 200 + 1 + 30;

  /** Uses up the buffer from which a consumer then takes the size. */
  private static final class Consuming extends ByteArrayDeserializer {
    @Override
    public byte[] deserialize(String topic, Headers headers, ByteBuffer data) {
      byte[] bytes = new byte[data.remaining()];
      data.get(bytes);
      return bytes;
    }
  }

  private final PollMeter meter = new PollMeter();
  private Deserializer<byte[]> deserializer = StandInDeserializer.around(new Consuming(), meter);

  /** Makes a record as a consumer does. */
  private ConsumerRecord<byte[], byte[]> read(int keySize, int valueSize) {
    var headers = new RecordHeaders().add("h", new byte[30]);
    ByteBuffer keyBytes = ByteBuffer.allocate(Math.max(0, keySize));
    ByteBuffer valueBytes = ByteBuffer.allocate(Math.max(0, valueSize));
    byte[] key = keySize == NULL ? null : deserializer.deserialize("t", headers, keyBytes);
    byte[] value = valueSize == NULL ? null : deserializer.deserialize("t", headers, valueBytes);
    return new ConsumerRecord<>(
        "t",
        0,
        0,
        0,
        TimestampType.CREATE_TIME,
        key == null ? NULL : keyBytes.remaining(),
        value == null ? NULL : valueBytes.remaining(),
        key,
        value,
        headers,
        Optional.empty());
  }

  private Map<TopicPartition, PollMeter.Sizes> measure(
      List<ConsumerRecord<byte[], byte[]>> first, List<ConsumerRecord<byte[], byte[]>> second) {
    return meter.measure(new ConsumerRecords<>(Map.of(P0, first, P1, second), Map.of()));
  }

  private long sizeOfPoll(List<ConsumerRecord<byte[], byte[]>> records) {
    return measure(records, List.of()).get(P0).ofFirst(records.size());
  }

  @Test
  void sumsKeysValuesAndHeadersOfTheLastPollAlone() {
    read(1000, 1000);
    read(1000, 1000);
    meter.reset();

    assertThat(sizeOfPoll(List.of(read(3, 50), read(NULL, 7), read(4, NULL))))
        .isEqualTo(64 + 3 * REST);
  }

  @Test
  void doesNotReadTheRecordsThatItHasNoted() {
    var records = List.of(read(3, 50), read(3, 50));
    records.get(0).headers().add("added later", null);

    assertThat(sizeOfPoll(records)).isEqualTo(106 + 2 * REST);
  }

  @Test
  void aDeserializerThatConsumesItsBufferLeavesTheRecordItsSize() {
    assertThat(read(0, 50).serializedValueSize()).isEqualTo(50);
    assertThat(read(3, 50).serializedValueSize()).isEqualTo(50);
  }

  @Test
  void aDeserializerThatBeginsToConsumeItsBufferCostsOneRecordItsSizeAndTheMeterNothing() {
    deserializer =
        StandInDeserializer.around(
            new ByteArrayDeserializer() {
              @Override
              public byte[] deserialize(String topic, Headers headers, ByteBuffer data) {
                data.position(data.remaining() == 50 ? 50 : 0);
                return new byte[0];
              }
            },
            meter);
    var records = List.of(read(NULL, 7), read(NULL, 50), read(NULL, 7), read(NULL, 50));

    assertThat(records).map(ConsumerRecord::serializedValueSize).containsExactly(7, 0, 7, 50);
    assertThat(sizeOfPoll(records)).isEqualTo(114 + 4 * REST);
  }

  @Test
  void countsAHeaderThatADeserializerAdds() {
    deserializer =
        StandInDeserializer.around(
            new ByteArrayDeserializer() {
              @Override
              public byte[] deserialize(String topic, Headers headers, ByteBuffer data) {
                headers.add("e", new byte[99]);
                return new byte[0];
              }
            },
            meter);

    assertThat(sizeOfPoll(List.of(read(NULL, 7)))).isEqualTo(7 + 100 + REST);
  }

  @Test
  void countsATombstoneThatNoDeserializerSaw() {
    assertThat(sizeOfPoll(List.of(read(3, 50), read(NULL, NULL), read(1, 1))))
        .isEqualTo(55 + 3 * REST);
  }

  @Test
  void leavesOutRecordsThatThePollDropped() {
    read(1000, 1000);
    var records = List.of(read(3, 50));
    read(1000, 1000);

    assertThat(sizeOfPoll(records)).isEqualTo(53 + REST);
  }

  @Test
  void readsRecordsThatItWasNotToldOf() {
    deserializer = StandInDeserializer.around(new Consuming(), null);

    assertThat(sizeOfPoll(List.of(read(3, 50), read(NULL, 7)))).isEqualTo(60 + 2 * REST);
  }

  @Test
  void keepsPartitionsApartInWhicheverOrderTheyWereRead() {
    var second = IntStream.range(0, 100).mapToObj(i -> read(1000, NULL)).toList();
    var first = List.of(read(3, 50), read(1, 1));
    var sizes = measure(first, second);

    assertThat(sizes.get(P0).ofFirst(1)).isEqualTo(53 + REST);
    assertThat(sizes.get(P0).ofFirst(2)).isEqualTo(55 + 2 * REST);
    assertThat(sizes.get(P1).ofFirst(100)).isEqualTo(100 * (1000 + REST));
  }

  @Test
  void countsAPartitionThatWasReadInTwoRuns() {
    var early = read(3, 50);
    var between = read(1000, 1000);
    var late = read(1, 1);
    var sizes = measure(List.of(early, late), List.of(between));

    assertThat(sizes.get(P0).ofFirst(2)).isEqualTo(55 + 2 * REST);
    assertThat(sizes.get(P1).ofFirst(1)).isEqualTo(2000 + REST);
  }
}
