package io.sluice.kafka;

import java.nio.ByteBuffer;
import org.apache.kafka.common.ClusterResource;
import org.apache.kafka.common.ClusterResourceListener;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.metrics.Monitorable;
import org.apache.kafka.common.metrics.PluginMetrics;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.Deserializer;
import org.jspecify.annotations.Nullable;

/**
 * Takes the place of the user's deserializer in a consumer, to tell a {@link PollMeter} of what it
 * reads. All else that a consumer does with a deserializer is passed on: news of the cluster,
 * metrics, and the close.
 */
class StandInDeserializer<T> implements Deserializer<T>, ClusterResourceListener {
  final Deserializer<?> replaced;
  private final Deserializer<T> reader;
  private final @Nullable PollMeter meter;

  private StandInDeserializer(
      Deserializer<?> replaced, Deserializer<T> reader, @Nullable PollMeter meter) {
    this.replaced = replaced;
    this.reader = reader;
    this.meter = meter;
  }

  /** Returns what the user's does. One with metrics stays, since they are tagged with its class. */
  static <T> Deserializer<T> around(Deserializer<T> own, @Nullable PollMeter meter) {
    return hasMetrics(own) ? own : new StandInDeserializer<>(own, own, meter);
  }

  /** Returns the bytes as they are. */
  static Deserializer<byte[]> raw(Deserializer<?> replaced, @Nullable PollMeter meter) {
    return hasMetrics(replaced)
        ? Monitored.of(replaced, meter)
        : new StandInDeserializer<>(replaced, new ByteArrayDeserializer(), meter);
  }

  static boolean hasMetrics(Deserializer<?> deserializer) {
    return ClientVersion.HAS_PLUGIN_METRICS && deserializer instanceof Monitorable;
  }

  /**
   * The form that a consumer calls. It takes a record's size from what is left in the buffer
   * afterwards, so the reader gets a position of its own.
   */
  @Override
  public T deserialize(String topic, Headers headers, ByteBuffer data) {
    if (meter != null && data != null) {
      meter.add(data.remaining(), headers);
    }
    return reader.deserialize(topic, headers, data == null ? null : data.duplicate());
  }

  @Override
  public T deserialize(String topic, byte[] data) {
    return reader.deserialize(topic, data);
  }

  @Override
  public void onUpdate(ClusterResource cluster) {
    if (replaced instanceof ClusterResourceListener listener) {
      listener.onUpdate(cluster);
    }
  }

  @Override
  public void close() {
    replaced.close();
  }

  @Override
  public String toString() {
    return replaced.toString();
  }

  /** A class of its own, because it cannot be loaded before kafka-clients 4.1. */
  private static final class Monitored extends StandInDeserializer<byte[]> implements Monitorable {
    private Monitored(Deserializer<?> replaced, @Nullable PollMeter meter) {
      super(replaced, new ByteArrayDeserializer(), meter);
    }

    /** Returns an interface, so that verifying the caller does not load this class. */
    static Deserializer<byte[]> of(Deserializer<?> replaced, @Nullable PollMeter meter) {
      return new Monitored(replaced, meter);
    }

    @Override
    public void withPluginMetrics(PluginMetrics metrics) {
      ((Monitorable) replaced).withPluginMetrics(metrics);
    }
  }
}
