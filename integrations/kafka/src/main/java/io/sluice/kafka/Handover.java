package io.sluice.kafka;

import static java.lang.System.Logger.Level.WARNING;

import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import org.apache.kafka.clients.consumer.ConsumerRebalanceListener;
import org.apache.kafka.common.TopicPartition;

/**
 * Takes partitions on and gives them up. The consumer calls it on the polling thread, inside {@code
 * poll} and {@code close}, under either group protocol. It throws nothing at the consumer, whose
 * protocols differ in what they then do with the assignment.
 */
final class Handover<K, V> implements ConsumerRebalanceListener {
  private static final System.Logger LOG = System.getLogger("io.sluice.kafka");

  private final Assignment<K, V> assignment;
  private final Route<K, V> route;
  private final Engine engine;
  private final Committer committer;
  private final Timing timing;
  private final Stop stop;

  Handover(
      Assignment<K, V> assignment,
      Route<K, V> route,
      Engine engine,
      Committer committer,
      Timing timing,
      Stop stop) {
    this.assignment = assignment;
    this.route = route;
    this.engine = engine;
    this.committer = committer;
    this.timing = timing;
    this.stop = stop;
  }

  @Override
  public void onPartitionsAssigned(Collection<TopicPartition> ids) {
    assignment.add(ids);
  }

  @Override
  public void onPartitionsRevoked(Collection<TopicPartition> ids) {
    release(assignment.remove(ids));
  }

  /** They may have another owner already: nothing more may start, and nothing is committed. */
  @Override
  public void onPartitionsLost(Collection<TopicPartition> ids) {
    assignment.remove(ids).forEach(Partition::withdraw);
  }

  /**
   * Lets the records in the engine finish for half the time-out, then withdraws the rest. The other
   * half is for the commit and for batches that had started, which must not write after the next
   * owner does.
   */
  void release(List<Partition<K, V>> leaving) {
    long timeoutNanos = timing.handoverTimeout().toNanos();
    long deadlineNanos = timing.clock().nanoTime() + timeoutNanos;
    try {
      long cancelledBefore;
      long withdrawn = 0;
      try {
        finish(leaving, deadlineNanos - timeoutNanos / 2);
      } finally {
        cancelledBefore = engine.cancelled();
        for (Partition<K, V> partition : leaving) {
          withdrawn += partition.withdraw();
        }
      }
      stop.absorbInterrupt();
      committer.commitNow(leaving, Duration.ofNanos(timeoutNanos / 2));
      if (withdrawn > 0) {
        awaitStartedBatches(leaving, cancelledBefore + withdrawn, deadlineNanos);
      }
    } catch (RuntimeException e) {
      stop.fail(e);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The flush covers other partitions too.
  private void finish(List<Partition<K, V>> leaving, long deadlineNanos) {
    if (!collect(leaving)) {
      engine.flush();
      await(() -> collect(leaving), deadlineNanos);
    }
  }

  /** Reads outcomes; true once there is none left to wait for. */
  private boolean collect(List<Partition<K, V>> leaving) {
    boolean finished = true;
    for (Partition<K, V> partition : leaving) {
      partition.collect(route);
      RuntimeException failure = partition.failure();
      if (failure != null) {
        stop.fail(failure);
      }
      finished &= !partition.awaitsOutcomes();
    }
    return finished;
  }

  /**
   * Waits until the engine has seen the withdrawals, and then until no batch runs. A flush shows
   * the first, unless a pause holds up a record that stays; then the count of cancels does. It does
   * not show the second: it can end while a batch whose callers have all gone still runs.
   */
  private void awaitStartedBatches(
      List<Partition<K, V>> leaving, long cancels, long deadlineNanos) {
    CompletableFuture<?> flushed = engine.flush();
    BooleanSupplier over =
        () -> (flushed.isDone() || engine.cancelled() >= cancels) && !engine.runsABatch();
    if (!await(over, deadlineNanos)) {
      LOG.log(
          WARNING,
          "gave up {0} after {1} ms with the engine still busy; a batch that had started may write"
              + " after their next owner does",
          leaving.stream().map(partition -> partition.id).toList(),
          timing.handoverTimeout().toMillis());
    }
  }

  private boolean await(BooleanSupplier condition, long deadlineNanos) {
    timing.idle().reset();
    while (true) {
      int work = engine.drive();
      if (condition.getAsBoolean()) {
        return true;
      } else if (timing.clock().nanoTime() - deadlineNanos >= 0) {
        return false;
      }
      stop.absorbInterrupt();
      timing.idle().idle(work);
    }
  }
}
