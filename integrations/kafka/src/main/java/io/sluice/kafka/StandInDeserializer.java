package io.sluice.kafka;

import java.nio.ByteBuffer;
import org.apache.kafka.common.ClusterResource;
import org.apache.kafka.common.ClusterResourceListener;
import org.apache.kafka.common.errors.SerializationException;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.metrics.Monitorable;
import org.apache.kafka.common.metrics.PluginMetrics;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.Deserializer;
import org.jspecify.annotations.Nullable;

/**
 * Takes the place of the user's deserializer in a consumer, to tell a {@link PollMeter} of what it
 * reads. All else that a consumer does with a deserializer is passed on: news of the cluster,
 * metrics, and the close. The metrics' {@code class} tag then names the stand-in.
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

  /** Returns what the user's does. */
  static <T> Deserializer<T> around(Deserializer<T> own, @Nullable PollMeter meter) {
    return replacing(own, own, meter);
  }

  /** Returns the bytes as they are. */
  static Deserializer<byte[]> raw(Deserializer<?> replaced, @Nullable PollMeter meter) {
    return replacing(replaced, new ByteArrayDeserializer(), meter);
  }

  private static <T> Deserializer<T> replacing(
      Deserializer<?> replaced, Deserializer<T> reader, @Nullable PollMeter meter) {
    return ClientVersion.HAS_PLUGIN_METRICS && replaced instanceof Monitorable
        ? Monitored.of(replaced, reader, meter)
        : new StandInDeserializer<>(replaced, reader, meter);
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
    try {
      return reader.deserialize(topic, headers, data == null ? null : data.duplicate());
    } catch (RuntimeException e) {
      throw e;
    } catch (Exception | StackOverflowError | LinkageError e) {
      // A consumer says which record it was, and tries it again, only for an unchecked exception.
      throw new SerializationException(e);
    }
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
  private static final class Monitored<T> extends StandInDeserializer<T> implements Monitorable {
    private Monitored(Deserializer<?> replaced, Deserializer<T> reader, @Nullable PollMeter meter) {
      super(replaced, reader, meter);
    }

    /** Returns an interface, so that verifying the caller does not load this class. */
    static <T> Deserializer<T> of(
        Deserializer<?> replaced, Deserializer<T> reader, @Nullable PollMeter meter) {
      return new Monitored<>(replaced, reader, meter);
    }

    @Override
    public void withPluginMetrics(PluginMetrics metrics) {
      ((Monitorable) replaced).withPluginMetrics(metrics);
    }
  }
}
