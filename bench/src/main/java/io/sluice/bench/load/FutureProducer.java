package io.sluice.bench.load;

import static io.sluice.bench.keys.KeyStream.CHUNK_SIZE;

import io.sluice.bench.keys.KeyStream;
import io.sluice.bench.keys.KeyStream.Chunk;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * Submits as fast as the contender accepts, and reads each chunk's futures a whole window later,
 * when they are usually done.
 *
 * <p>Each chunk's futures go into a new array: storing them in an old one would charge the
 * contender with the collector's write barrier.
 */
final class FutureProducer implements Producer {
  private static final Future<?>[] NONE = {};

  private final Contender contender;
  private final KeyStream keys;
  private final Ledger ledger;
  private final Tally submitted;
  private final Tally answered;
  private final @Nullable Chunk[] chunks;
  private final Future<?>[][] futures;
  private final @Nullable Leavers leavers;
  private int oldest;
  private Class<?> futureClass = Object.class;

  FutureProducer(
      Contender contender,
      KeyStream keys,
      Ledger ledger,
      int windowItems,
      @Nullable Leavers leavers) {
    this.leavers = leavers;
    this.contender = contender;
    this.keys = keys;
    this.ledger = ledger;
    this.submitted = ledger.openSubmitted();
    this.answered = ledger.openAnswered();
    this.chunks = new Chunk[windowItems / CHUNK_SIZE + 1];
    this.futures = new Future<?>[chunks.length][];
  }

  /** Returns what this class itself allocates for each item. */
  static double overheadBytesPerItem() {
    return (double) Meter.bytesOf(() -> new Future<?>[CHUNK_SIZE]) / CHUNK_SIZE;
  }

  @Override
  public void step() throws InterruptedException {
    collectOldest();
    Chunk chunk = keys.next();
    Object[] items = chunk.array();
    Future<?>[] outcomes = new Future<?>[CHUNK_SIZE];
    for (int index = 0; index < CHUNK_SIZE; index++) {
      outcomes[index] = contender.submit(items[index]);
    }
    submitted.add(CHUNK_SIZE, chunk.checksum());
    chunks[oldest] = chunk;
    futures[oldest] = outcomes;
    oldest = (oldest + 1) % chunks.length;
    if (leavers != null) {
      // The window is as large as Sluice's ring and table together, so its older half is in the
      // table. A chunk just inside that half has left the ring, and still has long to wait.
      int slot = (oldest + 3 * chunks.length / 8) % chunks.length;
      Chunk waiting = chunks[slot];
      if (waiting != null) {
        leavers.pickFrom(waiting.array(), futures[slot]);
      }
    }
  }

  @Override
  public void finish() throws InterruptedException {
    for (int slot = 0; slot < chunks.length; slot++) {
      if (chunks[oldest] != null) {
        futureClass = futures[oldest][0].getClass();
      }
      collectOldest();
      oldest = (oldest + 1) % chunks.length;
    }
  }

  /** Valid after {@link #finish}. */
  Class<?> futureClass() {
    return futureClass;
  }

  private void collectOldest() throws InterruptedException {
    Chunk chunk = chunks[oldest];
    if (chunk == null) {
      return;
    }
    Object[] items = chunk.array();
    Future<?>[] outcomes = futures[oldest];
    // Newest first, so that there is at most about one wait for the chunk.
    for (int index = CHUNK_SIZE - 1; index >= 0; index--) {
      try {
        ledger.check(items[index], outcomes[index].get(), null);
      } catch (ExecutionException e) {
        ledger.check(items[index], null, e);
      }
    }
    answered.add(CHUNK_SIZE, chunk.checksum());
    chunks[oldest] = null;
    futures[oldest] = NONE;
  }
}
