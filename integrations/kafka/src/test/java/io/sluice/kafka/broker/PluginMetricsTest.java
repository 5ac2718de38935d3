package io.sluice.kafka.broker;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.kafka.KafkaSource;
import io.sluice.kafka.fixture.Broker;
import io.sluice.kafka.fixture.Protocol;
import org.apache.kafka.clients.producer.MockProducer;
import org.apache.kafka.common.metrics.Monitorable;
import org.apache.kafka.common.metrics.PluginMetrics;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Needs kafka-clients 4.1. */
@ExtendWith(SharedBroker.class)
class PluginMetricsTest {
  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aDeserializerGetsItsMetrics(boolean deadLetters, Broker broker) {
    var values = new Monitored();
    var settings = Protocol.CLASSIC.settings(broker.address(), "metrics");
    var builder = KafkaSource.builder(settings, new StringDeserializer(), values).topics("metrics");
    if (deadLetters) {
      builder.deadLetters("dead", new MockProducer<>(), error -> true);
    }
    try (var sink = new Sink();
        var source = builder.build(sink.sluice)) {
      assertThat(values.metrics).isNotNull();
    }
  }

  private static final class Monitored extends StringDeserializer implements Monitorable {
    PluginMetrics metrics;

    @Override
    public void withPluginMetrics(PluginMetrics given) {
      metrics = given;
    }
  }
}
