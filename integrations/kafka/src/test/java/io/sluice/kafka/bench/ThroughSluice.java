package io.sluice.kafka.bench;

import io.sluice.Batch;
import io.sluice.BatchHandler;
import io.sluice.Sluice;
import io.sluice.SluiceConfig;
import io.sluice.kafka.KafkaSource;
import io.sluice.kafka.fixture.Running;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.serialization.StringDeserializer;

/**
 * The source, feeding an engine with one worker.
 *
 * @param dedupes whether the engine keeps the last record of each key, or all
 */
record ThroughSluice(String name, boolean dedupes, int pollRecords, SluiceConfig config)
    implements Contender {

  @Override
  public long run(Job job) {
    Map<String, Object> settings = new HashMap<>(job.settings());
    settings.put("max.poll.records", pollRecords);
    var source =
        KafkaSource.builder(settings, job.keys(), new StringDeserializer()).topics(job.topic());
    var handler = new Handler(job);
    var engine = Sluice.builder(handler).config(config);
    try (var sluice =
            (dedupes ? engine.key(KafkaSource::key).keepLast() : engine.keepAll()).build();
        var running = new Running(source.build(sluice))) {
      CompletableFuture.anyOf(handler.endNanos, running.end()).join();
    }
    return handler.endNanos.join();
  }

  private static final class Handler implements BatchHandler<ConsumerRecord<String, String>, Void> {
    final CompletableFuture<Long> endNanos = new CompletableFuture<>();
    private final Job job;
    private int seen;

    Handler(Job job) {
      this.job = job;
    }

    @Override
    public void handle(Batch<ConsumerRecord<String, String>, Void> batch) throws Exception {
      job.writer().write(batch.items());
      int callers = 0;
      for (int index = 0, size = batch.size(); index < size; index++) {
        callers += batch.callers(index);
      }
      batch.completeAll(null);
      seen += callers;
      if (seen >= job.records()) {
        endNanos.complete(System.nanoTime());
      }
    }
  }
}
