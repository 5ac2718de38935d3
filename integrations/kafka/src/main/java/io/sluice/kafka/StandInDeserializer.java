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

  private boolean hasRead;
  private boolean hasUsedUpBytes;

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
   * afterwards, so a reader that uses bytes up gets a position of its own. Most do not, and are
   * spared that copy once they have shown it: it costs 3% of the consumer's time. If such a reader
   * changes its way, one record has the size that a plain consumer would give it.
   */
  @Override
  public T deserialize(String topic, Headers headers, ByteBuffer data) {
    if (data == null) {
      return read(topic, headers, null);
    }
    int size = data.remaining();
    if (meter != null) {
      meter.add(size, headers);
    }
    ByteBuffer given = hasRead && !hasUsedUpBytes ? data : data.duplicate();
    T value = read(topic, headers, given);
    hasRead |= size > 0;
    hasUsedUpBytes |= given.remaining() != size;
    return value;
  }

  private T read(String topic, Headers headers, @Nullable ByteBuffer data) {
    try {
      return reader.deserialize(topic, headers, data);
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
