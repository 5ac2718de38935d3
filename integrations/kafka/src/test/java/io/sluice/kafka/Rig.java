package io.sluice.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sluice.Batch;
import io.sluice.Sluice;
import io.sluice.SluiceConfig;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.agrona.concurrent.IdleStrategy;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.MockConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.consumer.OffsetCommitCallback;
import org.apache.kafka.common.TopicPartition;

/**
 * A poll loop over a mock consumer and a manual engine, whose batches end when the test says. Time
 * passes only when the loop idles or polls, and the clock overflows soon after it starts.
 */
final class Rig {
  static final TopicPartition P0 = new TopicPartition("topic", 0);
  static final TopicPartition P1 = new TopicPartition("topic", 1);
  static final Duration COMMIT_INTERVAL = Duration.ofSeconds(1);
  static final Duration HANDOVER_TIMEOUT = Duration.ofSeconds(10);
  static final SluiceConfig ONE_BY_ONE =
      SluiceConfig.defaults().withMaxBatchSize(1).withWorkers(16);

  final Group consumer = new Group();
  final Sluice<ConsumerRecord<byte[], byte[]>, Void> sluice;
  final Engine engine;
  final PollLoop<byte[], byte[]> loop;

  /** The value of every entry that has reached the handler. */
  final List<String> started = new ArrayList<>();

  /** Runs each time the loop waits for the engine, as the engine's threads would. */
  Runnable whileWaiting = () -> {};

  private final Map<String, CompletableFuture<Void>> running = new HashMap<>();
  private long nowNanos = Long.MAX_VALUE - 1_500_000_000;

  Rig(SluiceConfig config) {
    this(config, Sluice.Builder::keepAll, DirectRoute::new);
  }

  Rig(
      SluiceConfig config,
      UnaryOperator<Sluice.Builder<ConsumerRecord<byte[], byte[]>, Void>> policy,
      Function<Sluice<ConsumerRecord<byte[], byte[]>, Void>, Route<byte[], byte[]>> route) {
    this(config, policy, route, Long.MAX_VALUE);
  }

  Rig(
      SluiceConfig config,
      UnaryOperator<Sluice.Builder<ConsumerRecord<byte[], byte[]>, Void>> policy,
      Function<Sluice<ConsumerRecord<byte[], byte[]>, Void>, Route<byte[], byte[]>> route,
      long maxBytes) {
    sluice =
        policy
            .apply(Sluice.asyncBuilder(this::start))
            .config(config.withThreading(SluiceConfig.Threading.MANUAL))
            .clock(() -> nowNanos)
            .build();
    var timing = new Timing(COMMIT_INTERVAL, HANDOVER_TIMEOUT, () -> nowNanos, new Idle());
    engine = new Engine(sluice, timing.clock());
    loop = new PollLoop<>(consumer, new PollMeter(), route.apply(sluice), engine, maxBytes, timing);
    loop.subscribe(List.of("topic"));
    consumer.updateBeginningOffsets(Map.of(P0, 0L, P1, 0L));
    consumer.rebalance(List.of(P0, P1));
  }

  void add(TopicPartition partition, long offset, String key, String value) {
    consumer.addRecord(
        new ConsumerRecord<>(
            partition.topic(), partition.partition(), offset, bytes(key), bytes(value)));
  }

  /** Adds records without keys whose values are like {@code 0@17}. */
  void add(TopicPartition partition, long... offsets) {
    for (long offset : offsets) {
      add(partition, offset, null, partition.partition() + "@" + offset);
    }
  }

  /** Ends the running batches that hold these values. */
  void succeed(String... values) {
    for (String value : values) {
      running.remove(value).complete(null);
    }
  }

  void succeedAll() {
    succeed(running.keySet().toArray(String[]::new));
  }

  void fail(String value, Throwable error) {
    running.remove(value).completeExceptionally(error);
  }

  /** Steps until the loop has seen all that has happened and a commit was due. */
  boolean settle() {
    for (int step = 0; step < 4; step++) {
      nowNanos += COMMIT_INTERVAL.toNanos();
      if (!loop.step()) {
        return false;
      }
    }
    return true;
  }

  void pass(Duration time) {
    nowNanos += time.toNanos();
  }

  Long committed(TopicPartition partition) {
    return consumer.offsets.get(partition);
  }

  Duration time(Runnable action) {
    long startNanos = nowNanos;
    action.run();
    return Duration.ofNanos(nowNanos - startNanos);
  }

  static byte[] bytes(String text) {
    return text == null ? null : text.getBytes(UTF_8);
  }

  static String text(byte[] bytes) {
    return bytes == null ? "null" : new String(bytes, UTF_8);
  }

  private CompletableFuture<Void> start(Batch<ConsumerRecord<byte[], byte[]>, Void> batch) {
    var end = new CompletableFuture<Void>();
    for (ConsumerRecord<byte[], byte[]> record : batch.items()) {
      started.add(text(record.value()));
      running.put(text(record.value()), end);
    }
    return end.thenRun(() -> batch.completeAll(null));
  }

  /** Remembers commits for good, and can refuse or delay them. */
  static final class Group extends MockConsumer<byte[], byte[]> {
    final Map<TopicPartition, Long> offsets = new HashMap<>();
    final Deque<RuntimeException> refusals = new ArrayDeque<>();
    final Deque<ConsumerRecords<byte[], byte[]>> scripted = new ArrayDeque<>();
    final Deque<Runnable> replies = new ArrayDeque<>();
    boolean delaysReplies;
    int commits;
    int polls;

    Group() {
      super("earliest");
    }

    @Override
    public synchronized ConsumerRecords<byte[], byte[]> poll(Duration timeout) {
      polls++;
      return scripted.isEmpty() ? super.poll(timeout) : scripted.remove();
    }

    @Override
    public synchronized void commitAsync(
        Map<TopicPartition, OffsetAndMetadata> asked, OffsetCommitCallback callback) {
      commits++;
      RuntimeException refusal = refusals.poll();
      if (refusal == null) {
        asked.forEach((partition, offset) -> offsets.put(partition, offset.offset()));
      }
      replies.add(() -> callback.onComplete(asked, refusal));
      if (!delaysReplies) {
        replies.removeLast().run();
      }
    }

    @Override
    public void commitSync(Map<TopicPartition, OffsetAndMetadata> asked, Duration timeout) {
      commitAsync(
          asked,
          (echo, refusal) -> {
            if (refusal != null) {
              throw (RuntimeException) refusal;
            }
          });
    }
  }

  private final class Idle implements IdleStrategy {
    @Override
    public void idle(int work) {
      if (work == 0) {
        idle();
      }
    }

    @Override
    public void idle() {
      nowNanos += Duration.ofMillis(10).toNanos();
      whileWaiting.run();
    }

    @Override
    public void reset() {}
  }
}
