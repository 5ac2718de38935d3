package io.sluice.kafka;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.sluice.Sluice;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Predicate;
import org.agrona.concurrent.BackoffIdleStrategy;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.serialization.Deserializer;
import org.jspecify.annotations.Nullable;

/**
 * Feeds an engine from a Kafka consumer group, at least once: a partition's offset is committed
 * only up to its first record without a good outcome. Records can come again, so the handler must
 * be idempotent.
 *
 * <pre>{@code
 * BatchHandler<ConsumerRecord<String, Long>, Void> handler = BatchHandler.consuming(table::write);
 * try (var sluice = Sluice.builder(handler).key(KafkaSource::key).keepLast().build();
 *     var source =
 *         KafkaSource.builder(settings, new StringDeserializer(), new LongDeserializer())
 *             .topics("prices")
 *             .build(sluice)) {
 *   source.run();
 * }
 * }</pre>
 *
 * <p>When the engine is full, in items or in bytes, the source pauses its partitions and goes on
 * polling, so a slow handler keeps its place in the group. With {@link Sluice.Builder#partitionBy},
 * only the partitions that hold a full or paused tenant's records pause. A refused record keeps no
 * place in line, so smaller ones of other partitions can pass it for as long as the engine is at
 * {@code buffer.max-bytes}; keep {@link Builder#maxBytes} below that if sizes differ much. Each
 * offer that finds no room counts in the engine's {@code rejected()}, though the record only waits.
 * An engine with {@code threading=manual} is run by the source between polls, which suits only a
 * handler that never blocks.
 *
 * <p>What a deserializer throws is judged by its whole chain of causes:
 *
 * <ul>
 *   <li>A refused login or permission, a failed TLS handshake, a bad setting or a missing class
 *       stops the source.
 *   <li>At a {@link org.apache.kafka.common.errors.RetriableException}, a time-out, a failed
 *       connection or an HTTP status of 5xx or 429, the partition pauses and tries the record
 *       again, after 100 ms and then up to 5 seconds, for as long as it takes. A warning goes to
 *       the logger {@code io.sluice.kafka}. A status is known from {@code HttpURLConnection}'s
 *       message, or from a public method such as {@code getStatus()} or {@code statusCode()}; where
 *       a client has neither, throw a {@code RetriableException}.
 *   <li>Anything else may be the record's fault; see {@link Builder#deadLetters}.
 * </ul>
 *
 * <p>A merged record has its entry's outcome, and gaps from compaction and transactions are passed
 * over; set {@code isolation.level=read_committed} to leave out aborted transactions. A tombstone
 * reaches the handler as a record with a null value. For null keys see {@link #key}.
 */
public final class KafkaSource implements AutoCloseable {
  private static final long LOOK_MILLIS = 100;

  private final PollLoop<?, ?> loop;

  /** The thread that finishes the loop: the first to call {@link #run} or {@link #close}. */
  private final AtomicReference<@Nullable Thread> owner = new AtomicReference<>();

  private final CompletableFuture<Boolean> finished = new CompletableFuture<>();
  private volatile boolean closed;

  KafkaSource(PollLoop<?, ?> loop, List<String> topics) {
    this.loop = loop;
    loop.subscribe(topics);
  }

  /**
   * Starts to build a source.
   *
   * @param settings a {@link KafkaConsumer}'s settings, as a map or {@link java.util.Properties}.
   *     They need a {@code group.id}, and must not turn on {@code enable.auto.commit}. {@code
   *     auto.offset.reset} defaults to {@code earliest}. Any value may come from {@code
   *     config.providers}.
   * @param keys reads the keys; configured already, and closed with the source
   * @param values reads the values; likewise. The {@code class} tag of either's plugin metrics
   *     names the source's wrapper.
   * @param <K> the keys
   * @param <V> the values
   * @return a builder, which needs {@link Builder#topics}
   * @throws IllegalArgumentException if the settings break those rules
   */
  public static <K, V> Builder<K, V> builder(
      Map<?, ?> settings, Deserializer<K> keys, Deserializer<V> values) {
    return new Builder<>(
        new ConsumerSettings(requireNonNull(settings, "settings")),
        requireNonNull(keys, "keys"),
        requireNonNull(values, "values"));
  }

  /**
   * The key function for {@link Sluice.Builder#key}. Records are the same if their topics and keys
   * are equal, byte arrays by content. A record with a null key is the same as no other: it is
   * never merged, and waits for none.
   *
   * @param record a record
   * @return an object that is good for {@code equals} and {@code hashCode} only
   */
  public static Object key(ConsumerRecord<?, ?> record) {
    return RecordKey.of(record);
  }

  /**
   * Joins the group and feeds the engine on this thread, until the source is closed, the thread is
   * interrupted or something fails. In each case it hands over its partitions, commits what is done
   * and leaves the group before it ends. An interrupt stays set. If the source is closed already,
   * it returns at once.
   *
   * <p>A static member, which has a {@code group.instance.id}, does not leave: its partitions wait
   * for its successor until its session times out.
   *
   * @throws RecordFailedException if a record failed and did not reach a dead-letter topic
   * @throws org.apache.kafka.common.KafkaException if the consumer failed for good
   * @throws io.sluice.SubmissionRejectedException if the engine was closed first
   * @throws IllegalStateException if it has been called before
   */
  public void run() {
    if (!owner.compareAndSet(null, Thread.currentThread())) {
      if (closed) {
        return;
      }
      throw new IllegalStateException("a source runs only once; build another");
    }
    try {
      while (loop.step()) {
        // Each step waits in the consumer or for the engine.
      }
    } finally {
      finish();
    }
  }

  /**
   * Makes {@link #run} end, and waits for that: beyond a rebalance that is under way, at most the
   * handover time-out and five seconds to close the consumer. A failure is thrown from {@code run},
   * not from here. The engine and the dead-letter producer stay open. It may be called again, and
   * from any thread; from a handler it holds up that handler's batch for the whole time-out.
   */
  @Override
  public void close() {
    closed = true;
    loop.requestStop();
    if (owner.compareAndSet(null, Thread.currentThread())) {
      finish();
    } else if (owner.get() != Thread.currentThread()) {
      awaitEnd(requireNonNull(owner.get()));
    }
  }

  /** A polling thread on which user code has called {@code System.exit} waits for the hooks. */
  private void awaitEnd(Thread polling) {
    while (!finished.copy().completeOnTimeout(false, LOOK_MILLIS, MILLISECONDS).join()
        && Arrays.stream(polling.getStackTrace()).noneMatch(KafkaSource::isExit)) {
      // It is still handing over.
    }
  }

  private static boolean isExit(StackTraceElement frame) {
    return frame.getClassName().equals(Runtime.class.getName())
        && frame.getMethodName().equals("exit");
  }

  private void finish() {
    try {
      loop.finish();
    } finally {
      finished.complete(true);
    }
  }

  /**
   * Describes a source. Not thread-safe.
   *
   * @param <K> the keys
   * @param <V> the values
   */
  public static final class Builder<K, V> {
    private static final Duration MAX_DURATION = Duration.ofDays(1);
    private static final long MIN_PARK_NANOS = 50_000;
    private static final long MAX_PARK_NANOS = 5_000_000;

    private final ConsumerSettings settings;
    private final Deserializer<K> keys;
    private final Deserializer<V> values;
    private List<String> topics = List.of();
    private Duration commitInterval = Duration.ofSeconds(1);
    private @Nullable Duration handoverTimeout;
    private long maxBytes = MemoryBound.defaultBytes(Runtime.getRuntime().maxMemory());
    private @Nullable DeadLetterTopic deadLetters;
    private boolean truncatesDeadLetters;

    private Builder(ConsumerSettings settings, Deserializer<K> keys, Deserializer<V> values) {
      this.settings = settings;
      this.keys = keys;
      this.values = values;
    }

    /**
     * Says what to read.
     *
     * @param topics at least one
     * @return this builder
     * @throws IllegalArgumentException if one is not a name that Kafka allows
     */
    public Builder<K, V> topics(String... topics) {
      List<String> names = List.of(topics);
      names.forEach(Builder::checkTopic);
      this.topics = names;
      return this;
    }

    /**
     * Says how often to commit, and so how much finished work a crash repeats. The default is one
     * second.
     *
     * @param interval from a millisecond to a day
     * @return this builder
     */
    public Builder<K, V> commitInterval(Duration interval) {
      this.commitInterval = checkDuration("commitInterval", interval);
      return this;
    }

    /**
     * Bounds the time taken to give up partitions, at a rebalance or at the end. Their records in
     * the engine get half of it to finish, and are then withdrawn; the other half is for the commit
     * and for batches that had started. The default is 20 seconds, or half of {@code
     * max.poll.interval.ms} if that is less.
     *
     * <p>If records were withdrawn, the source waits until the engine runs no batch at all, which
     * takes the whole time if others keep it busy. A withdrawn record's value is still written if
     * it has been merged with a record of a partition that stays.
     *
     * @param timeout from a millisecond to a day, and less than {@code max.poll.interval.ms}
     * @return this builder
     */
    public Builder<K, V> handoverTimeout(Duration timeout) {
      this.handoverTimeout = checkDuration("handoverTimeout", timeout);
      return this;
    }

    /**
     * Bounds the records that the source holds, from their poll until they may be committed, also
     * while they are in the engine. Each counts as its serialized key, value and headers, plus 200
     * bytes. Partitions begin to pause at half the bound, and what a poll brings beyond it is
     * dropped and fetched again later. One record for each partition goes in whatever its size, and
     * the consumer's own buffers come on top. The default is an eighth of the heap, and at most 256
     * MiB; lower it if records grow much when deserialized, or if many sources share a heap.
     *
     * <p>Records are bounded in number too: to 8 times the engine's {@code ring.size} or {@code
     * batch.max-size}, whichever is larger, and a poll for each partition.
     *
     * @param bytes at least 1
     * @return this builder
     */
    public Builder<K, V> maxBytes(long bytes) {
      if (bytes < 1) {
        throw new IllegalArgumentException("maxBytes is " + bytes + "; it must be at least 1");
      }
      this.maxBytes = bytes;
      return this;
    }

    /**
     * Sends records that fail for good, or cannot be deserialized, to a topic instead of stopping.
     * A dead letter has the record's own key, value and headers, and the text headers {@code
     * sluice.topic}, {@code sluice.partition}, {@code sluice.offset}, {@code sluice.timestamp} and
     * {@code sluice.error}. The offset is committed once the letter is acknowledged; if it cannot
     * be written, the source stops. Each record of a merged entry becomes a letter. Consumer
     * interceptors then see records as bytes.
     *
     * <p>What a handler throws fails every record of its batch. {@code retry.isolate} is sure to
     * single out only four bad ones, and good ones may share the fate of the rest; so where a
     * handler can tell which are bad, it should use {@link io.sluice.Batch#fail}.
     *
     * @param topic where they go; not one that this source reads
     * @param producer not transactional, and with Kafka's default {@code acks=all}
     * @param when says which errors are the record's fault; any other stops the source, as it
     *     should when a database is down. It gets the engine's error, or a {@link
     *     org.apache.kafka.common.errors.SerializationException}; but never a {@link
     *     org.apache.kafka.common.KafkaException} whose causes show an outage or a refused login.
     * @return this builder
     */
    public Builder<K, V> deadLetters(
        String topic, Producer<byte[], byte[]> producer, Predicate<? super Throwable> when) {
      checkTopic(requireNonNull(topic, "topic"));
      this.deadLetters =
          new DeadLetterTopic(
              topic, requireNonNull(producer, "producer"), requireNonNull(when, "when"));
      return this;
    }

    /**
     * Lets a dead letter that is too large for the producer or the topic go out in part, instead of
     * stopping the source. It is halved until it fits, and gets the header {@code
     * sluice.truncated}. It keeps the key first, then whole headers, then the start of the value;
     * the {@code sluice} headers always stay, and say where the whole record is.
     *
     * @return this builder, which then needs {@link #deadLetters}
     */
    public Builder<K, V> truncateDeadLetters() {
      this.truncatesDeadLetters = true;
      return this;
    }

    /**
     * Builds a source and its consumer. It reads nothing until {@link KafkaSource#run}.
     *
     * @param sluice the engine to feed, which must stay open until the source is closed
     * @return the source, which must be closed
     * @throws IllegalArgumentException if there is no topic, or if choices clash
     * @throws IllegalStateException if kafka-clients is older than 3.9
     * @throws org.apache.kafka.common.KafkaException if the consumer refuses its settings
     */
    public KafkaSource build(Sluice<ConsumerRecord<K, V>, ?> sluice) {
      ClientVersion.check(ClientVersion.found());
      var engine = new Engine(requireNonNull(sluice, "sluice"), System::nanoTime);
      checkChoices();
      var idle = new BackoffIdleStrategy(0, 0, MIN_PARK_NANOS, MAX_PARK_NANOS);
      var timing =
          new Timing(
              commitInterval, settings.handoverTimeout(handoverTimeout), System::nanoTime, idle);
      var meter = new PollMeter();
      // An interceptor may change a record once it is measured, so what it returns is read instead.
      PollMeter told = settings.hasInterceptors() ? null : meter;
      if (deadLetters == null) {
        var consumer =
            new KafkaConsumer<>(
                settings.values(),
                StandInDeserializer.around(keys, told),
                StandInDeserializer.around(values, told));
        var route = new DirectRoute<>(sluice);
        return new KafkaSource(
            new PollLoop<>(consumer, meter, route, engine, maxBytes, timing), topics);
      }

      var consumer =
          new KafkaConsumer<>(
              settings.values(),
              StandInDeserializer.raw(keys, told),
              StandInDeserializer.raw(values, told));
      var letters =
          new DeadLetters(
              deadLetters.name(), deadLetters.producer(), deadLetters.when(), truncatesDeadLetters);
      var route = new DeadLetterRoute<>(sluice, keys, values, letters);
      return new KafkaSource(
          new PollLoop<>(consumer, meter, route, engine, maxBytes, timing), topics);
    }

    private void checkChoices() {
      if (topics.isEmpty()) {
        throw new IllegalArgumentException("there is no topic to read; call topics(...)");
      }
      if (deadLetters == null && truncatesDeadLetters) {
        throw new IllegalArgumentException(
            "truncateDeadLetters() needs a dead-letter topic; call deadLetters(...)");
      }
      if (deadLetters != null && topics.contains(deadLetters.name())) {
        throw new IllegalArgumentException(
            "the dead-letter topic " + deadLetters.name() + " is one that the source reads");
      }
    }

    /** A consumer would take such a name, and fail only once it had reached a broker. */
    private static void checkTopic(String name) {
      if (!name.matches("[a-zA-Z0-9._-]{1,249}")) {
        throw new IllegalArgumentException(
            "the topic \"" + name + "\" is not 1 to 249 of a-z, A-Z, 0-9, '.', '_' and '-'");
      }
    }

    private static Duration checkDuration(String name, Duration value) {
      if (requireNonNull(value, name).compareTo(Duration.ofMillis(1)) < 0
          || value.compareTo(MAX_DURATION) > 0) {
        throw new IllegalArgumentException(
            name + " is " + value + "; it must be from a millisecond to a day");
      }
      return value;
    }

    private record DeadLetterTopic(
        String name, Producer<byte[], byte[]> producer, Predicate<? super Throwable> when) {}
  }
}
