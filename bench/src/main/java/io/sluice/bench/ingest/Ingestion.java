package io.sluice.bench.ingest;

import io.sluice.Batch;
import io.sluice.Callback;
import io.sluice.Sluice;
import io.sluice.SluiceConfig;
import io.sluice.bench.input.UsageException;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One run of keys through an engine into a table. The engine merges the counts of equal keys while
 * they wait, and each batch is one transaction.
 *
 * <p>A thread of its own reads the keys, so that the run can end while the input is silent. After a
 * failed write nothing more is written; after any other stop, all that was read is written.
 */
final class Ingestion {
  /** Keeps long keys from filling the heap, unless the user sets another bound. */
  private static final long MAX_HELD_BYTES = 32 << 20;

  private final HitsTable table;
  private final SluiceConfig config;
  private final CompletableFuture<Optional<Throwable>> inputEnd = new CompletableFuture<>();

  /** Done at the first failed write, or with the run: until then it keeps the engine reachable. */
  private final CompletableFuture<Optional<Throwable>> outputEnd = new CompletableFuture<>();

  /** A worker waits here for its connection, and so learns of a failure that came meanwhile. */
  private final Semaphore connections;

  private final int connectionCount;

  // Written by the reading thread.
  private final AtomicLong linesRead = new AtomicLong();

  // Written by the workers.
  private final AtomicLong linesStored = new AtomicLong();
  private final AtomicLong linesInDoubt = new AtomicLong();
  private final AtomicLong rows = new AtomicLong();
  private final AtomicLong transactions = new AtomicLong();

  Ingestion(HitsTable table, SluiceConfig config) {
    this.table = table;
    this.connectionCount = table.connections();
    this.connections = new Semaphore(connectionCount, true);
    this.config = config.withMaxBufferBytes(config.maxBufferBytes().orElse(MAX_HELD_BYTES));
  }

  /** Gives the settings that a user's are laid over. */
  static SluiceConfig defaults(Database database) {
    return SluiceConfig.defaults()
        .withName("ingest")
        .withRingSize(262_144)
        .withProducers(SluiceConfig.Producers.SINGLE)
        .withMaxBatchSize(8_192)
        .withLinger(Duration.ofMillis(100))
        .withWorkers(database.defaultWorkers());
  }

  /** Refuses the settings under which a line could be dropped or counted twice. */
  static void check(SluiceConfig config) {
    var problems = new ArrayList<String>();
    if (config.sameKey() == SluiceConfig.SameKey.JOIN) {
      problems.add("same-key=join would drop the counts of a key that is being written");
    }
    if (config.overflow() == SluiceConfig.Overflow.REJECT || config.overflowTimeout().isPresent()) {
      problems.add("overflow=reject or an overflow.timeout would drop lines");
    }
    if (config.itemTimeout().isPresent() || config.handlerTimeout().isPresent()) {
      problems.add("timeout.item or timeout.handler would drop lines");
    }
    if (config.retryAttempts() > 1 || config.retryIsolate()) {
      problems.add("retry.attempts or retry.isolate could count a line twice");
    }
    if (config.threading() == SluiceConfig.Threading.MANUAL) {
      problems.add("threading=manual needs a program that polls");
    }
    if (config.toMap().entrySet().stream()
        .anyMatch(
            each -> each.getKey().startsWith("partition.") && !each.getValue().equals("off"))) {
      problems.add("the partition settings need partitions, and there is one table");
    }
    if (!problems.isEmpty()) {
      throw new UsageException("ingest cannot use these settings: " + String.join("; ", problems));
    }
  }

  /**
   * Runs until the keys end in null, something fails or {@link #stop()} is called.
   *
   * @return what went wrong, if anything
   */
  Optional<Throwable> run(Supplier<@Nullable String> keys) {
    Optional<Throwable> readFailure;
    Sluice.Builder<Hit, Boolean> builder =
        Sluice.<Hit, Boolean>builder(this::write)
            .config(config)
            .merge(Hit::add)
            .sizeOf(Hit::heapBytes);
    if (countsWeight()) {
      builder.weigher(hit -> hit.item().length());
    }
    try (Sluice<Hit, Boolean> engine = builder.build()) {
      var reader = new Thread(() -> read(keys, engine), "ingest-reader");
      reader.setDaemon(true);
      reader.start();
      var unused = outputEnd.thenAcceptAsync(end -> end.ifPresent(failure -> abandon(engine)));
      readFailure = inputEnd.join();
    }
    outputEnd.complete(Optional.empty());
    return outputEnd.join().or(() -> readFailure);
  }

  /** Drops what waits, which a rate limit could hold for hours, once the last write has ended. */
  private void abandon(Sluice<Hit, Boolean> engine) {
    connections.acquireUninterruptibly(connectionCount);
    connections.release(connectionCount);
    engine.close(Duration.ZERO);
  }

  /** A weigher runs at every merge, so there is one only if a setting needs it. */
  private boolean countsWeight() {
    return config.maxBatchWeight().isPresent()
        || config.rateUnit() == SluiceConfig.RateUnit.WEIGHT
        || config.rateQuota().stream()
            .anyMatch(each -> each.unit() == SluiceConfig.RateUnit.WEIGHT);
  }

  /** Makes {@link #run} write what it has read and return. */
  void stop() {
    inputEnd.complete(Optional.empty());
  }

  /** Counts what has been done so far. */
  Tally tally() {
    return new Tally(
        linesRead.get(), linesStored.get(), linesInDoubt.get(), rows.get(), transactions.get());
  }

  private void read(Supplier<@Nullable String> keys, Sluice<Hit, Boolean> engine) {
    Callback<Hit, Boolean> onOutcome =
        (hit, stored, error) -> {
          if (error != null) {
            fail(error);
          }
        };
    var recent = new RecentKeys();
    try {
      for (String key = keys.get(); key != null; key = keys.get()) {
        linesRead.lazySet(linesRead.getPlain() + 1);
        engine.submit(recent.hitOf(key), onOutcome);
      }
      stop();
    } catch (RuntimeException | Error e) {
      inputEnd.complete(Optional.of(e));
    }
  }

  private void write(Batch<Hit, Boolean> batch) throws InterruptedException {
    connections.acquireUninterruptibly();
    try {
      batch.completeAll(!outputEnd.isDone() && store(batch.items()));
    } finally {
      connections.release();
    }
  }

  private boolean store(List<Hit> hits) throws InterruptedException {
    long lines = hits.stream().mapToLong(Hit::count).sum();
    linesInDoubt.addAndGet(lines);
    try {
      table.add(hits);
    } catch (SQLException e) {
      if (!mayHaveCommitted(e)) {
        linesInDoubt.addAndGet(-lines);
      }
      fail(e);
      return false;
    }
    linesStored.addAndGet(lines);
    linesInDoubt.addAndGet(-lines);
    rows.addAndGet(hits.size());
    transactions.incrementAndGet();
    return true;
  }

  /** A lost connection (08) or a server going down (57P) can swallow the reply to a commit. */
  private static boolean mayHaveCommitted(SQLException e) {
    String state = e.getSQLState();
    return state != null && (state.startsWith("08") || state.startsWith("57P"));
  }

  private void fail(Throwable error) {
    outputEnd.complete(Optional.of(error));
    stop();
  }
}
