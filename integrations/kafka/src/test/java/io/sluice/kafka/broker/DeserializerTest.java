package io.sluice.kafka.broker;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.sluice.kafka.KafkaSource;
import io.sluice.kafka.RecordFailedException;
import io.sluice.kafka.fixture.Await;
import io.sluice.kafka.fixture.Broker;
import io.sluice.kafka.fixture.Protocol;
import io.sluice.kafka.fixture.Running;
import io.sluice.kafka.fixture.Undeclared;
import java.net.ConnectException;
import java.time.Duration;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.ClusterResource;
import org.apache.kafka.common.ClusterResourceListener;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.Deserializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** With dead letters the source calls the deserializer, and without them the consumer does. */
@ExtendWith(SharedBroker.class)
@Timeout(180)
class DeserializerTest {
  private static final int RECORDS = 5000;

  private final Broker broker;
  private final Producer<byte[], byte[]> producer;
  private final Registry registry = new Registry();
  private final Queue<Throwable> blamed = new ConcurrentLinkedQueue<>();

  DeserializerTest(Broker broker) {
    this.broker = broker;
    this.producer = broker.producer(new ByteArraySerializer(), Map.of());
  }

  @AfterEach
  void closeTheProducer() {
    producer.close();
  }

  @ParameterizedTest
  @CsvSource({"CLASSIC,true", "CLASSIC,false", "CONSUMER,true", "CONSUMER,false"})
  void anOutageIsWaitedOutWhileOtherPartitionsGoOn(Protocol protocol, boolean deadLetters) {
    String topic = "outage-" + protocol + deadLetters;
    broker.createTopic(topic, 2);
    broker.send(0, RECORDS, n -> new ProducerRecord<>(topic, 0, null, Integer.toString(n)));
    registry.trouble =
        protocol == Protocol.CLASSIC
            ? new TimeoutException("the registry does not answer")
            : new ConnectException("checked, and not declared");
    try (var sink = new Sink();
        var source = new Running(builder(protocol, topic, deadLetters).build(sink.sluice))) {
      Await.until("it has tried again", () -> registry.failures.get() >= 3);
      broker.send(0, 1, n -> new ProducerRecord<>(topic, 1, null, "-1"));
      Await.until("the rest is committed", () -> broker.committed(topic) == Registry.CACHED + 1);
      assertThat(sink.handled.remove("-1")).isTrue();

      registry.trouble = null;
      Await.until("all is committed", () -> broker.committed(topic) == RECORDS + 1);
      assertThat(sink.handled).containsExactlyElementsOf(Sink.values(RECORDS));
    }
    assertThat(blamed).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aRefusedLoginStopsTheSourceAtThatRecord(boolean deadLetters) {
    String topic = "login-" + deadLetters;
    broker.createTopic(topic, 1);
    broker.send(0, 100, number -> Sink.record(topic, number));
    registry.trouble = new AuthenticationException("401");
    try (var sink = new Sink();
        var source = builder(Protocol.CLASSIC, topic, deadLetters).build(sink.sluice)) {
      assertThatExceptionOfType(RecordFailedException.class)
          .isThrownBy(source::run)
          .withMessageContainingAll("offset " + Registry.CACHED, "no fault of its own", "401")
          .withCause(registry.trouble);
    }
    assertThat(broker.committed(topic)).isEqualTo(Registry.CACHED);
    assertThat(blamed).isEmpty();
    assertThat(registry.cluster.clusterId()).isNotBlank();
    assertThat(registry.closes).hasValue(1);
  }

  private KafkaSource.Builder<String, String> builder(
      Protocol protocol, String topic, boolean deadLetters) {
    var settings = protocol.settings(broker.address(), topic);
    var builder =
        KafkaSource.builder(settings, new StringDeserializer(), registry)
            .topics(topic)
            .commitInterval(Duration.ofMillis(100));
    return deadLetters ? builder.deadLetters(topic + ".dead", producer, blamed::add) : builder;
  }

  /** Needs its service for the numbers from {@link #CACHED} on. */
  private static final class Registry implements Deserializer<String>, ClusterResourceListener {
    static final int CACHED = 10;

    final AtomicInteger failures = new AtomicInteger();
    final AtomicInteger closes = new AtomicInteger();
    volatile Exception trouble;
    volatile ClusterResource cluster;

    @Override
    public String deserialize(String topic, byte[] bytes) {
      String value = new String(bytes, UTF_8);
      Exception error = trouble;
      if (error != null && Integer.parseInt(value) >= CACHED) {
        failures.incrementAndGet();
        Undeclared.raise(error);
      }
      return value;
    }

    @Override
    public void onUpdate(ClusterResource update) {
      cluster = update;
    }

    @Override
    public void close() {
      closes.incrementAndGet();
    }
  }
}
