package io.sluice.kafka;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.RecordDeserializationException;

/**
 * Moves records from the consumer to the engine, and offsets back. One thread runs it and all that
 * it owns. No step waits long, so a stop needs no {@code Consumer.wakeup}, which could break into
 * the commit of a handover.
 */
final class PollLoop<K, V> {
  /**
   * How long to wait for room before pausing. A pause ends prefetching, and under the consumer
   * protocol costs a round trip between threads, so an engine that is only busy should cause none.
   */
  private static final long PATIENCE_NANOS = Duration.ofMillis(50).toNanos();

  private static final Duration SHORT_POLL = Duration.ofMillis(5);
  private static final Duration LONG_POLL = Duration.ofMillis(100);
  private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(5);

  private final Consumer<K, V> consumer;
  private final PollMeter meter;
  private final Route<K, V> route;
  private final Engine engine;
  private final Timing timing;
  private final Stop stop = new Stop();
  private final Assignment<K, V> assignment;
  private final UnreadableRecords unreadable;
  private final Committer committer;
  private final Handover<K, V> handover;

  PollLoop(
      Consumer<K, V> consumer,
      PollMeter meter,
      Route<K, V> route,
      Engine engine,
      long maxBytes,
      Timing timing) {
    this.meter = meter;
    this.consumer = consumer;
    this.route = route;
    this.engine = engine;
    this.timing = timing;
    var bound = new MemoryBound(engine.recordLimit(), maxBytes);
    assignment = new Assignment<>(route, engine, bound, timing.clock());
    unreadable = new UnreadableRecords(assignment, timing.clock());
    committer = new Committer(consumer, stop, timing.commitInterval(), timing.clock().nanoTime());
    handover = new Handover<>(assignment, route, engine, committer, timing, stop);
  }

  void subscribe(Collection<String> topics) {
    consumer.subscribe(topics, handover);
  }

  /** The one method for other threads. */
  void requestStop() {
    stop.request();
  }

  /** Polls once and passes on what came; false once it is time to {@link #finish}. */
  boolean step() {
    try {
      if (!stop.isRequested()) {
        poll();
        feed();
        flushAtBound();
        pauseAndResume();
        committer.commitIfDue(assignment.partitions(), timing.clock().nanoTime());
      }
    } catch (InterruptException e) {
      stop.request(); // it has set the interrupt again
    } catch (RuntimeException e) {
      stop.fail(e);
    }
    return !stop.isRequested();
  }

  /** Hands over every partition, leaves the group, and throws what stopped the loop. */
  void finish() {
    try (route) {
      try {
        handover.release(assignment.removeAll());
      } finally {
        stop.absorbInterrupt();
        ClientVersion.close(consumer, CLOSE_TIMEOUT);
      }
    } catch (RuntimeException e) {
      stop.fail(e);
    }
    stop.report();
  }

  private void poll() {
    try {
      meter.reset();
      ConsumerRecords<K, V> polled = consumer.poll(pollTimeout());
      var nextOffsets = ClientVersion.nextOffsets(consumer, polled, assignment.ids());
      assignment.accept(polled, meter, nextOffsets).forEach(consumer::seek);
    } catch (RecordDeserializationException e) {
      unreadable.waitOrThrow(e);
    }
  }

  private Duration pollTimeout() {
    int paused = 0;
    for (Partition<K, V> partition : assignment.partitions()) {
      paused += partition.paused ? 1 : 0;
    }
    if (paused > 0 && paused == assignment.partitions().size()) {
      return Duration.ZERO; // feed() does the waiting, and sees room sooner
    }
    return paused > 0 || (engine.isManual() && assignment.holdsRecords()) ? SHORT_POLL : LONG_POLL;
  }

  private void feed() {
    long deadlineNanos = timing.clock().nanoTime() + PATIENCE_NANOS;
    timing.idle().reset();
    while (!stop.isRequested()) {
      int work = submit() + engine.drive();
      assignment.collect();
      if (!assignment.shouldWait() || timing.clock().nanoTime() - deadlineNanos >= 0) {
        return;
      }
      timing.idle().idle(work);
    }
  }

  private int submit() {
    try {
      return assignment.submit();
    } catch (RecordDeserializationException e) {
      unreadable.waitOrThrow(e);
      return 0;
    }
  }

  /** A batch that lingers would wait for records that the source's own bound keeps out. */
  @SuppressWarnings("FutureReturnValueIgnored") // The records' own outcomes are read.
  private void flushAtBound() {
    boolean due = false;
    for (Partition<K, V> partition : assignment.partitions()) {
      if (partition.unflushed && assignment.holdsTooMuch(partition)) {
        partition.unflushed = false;
        due = true;
      }
    }
    if (due) {
      engine.flush();
    }
  }

  /** A partition that was just assigned is not paused, whatever it was before. */
  private void pauseAndResume() {
    List<TopicPartition> pause = new ArrayList<>();
    List<TopicPartition> resume = new ArrayList<>();
    for (Partition<K, V> partition : assignment.partitions()) {
      if (partition.paused != assignment.mustPause(partition)) {
        partition.paused = !partition.paused;
        (partition.paused ? pause : resume).add(partition.id);
      }
    }
    if (!pause.isEmpty()) {
      consumer.pause(pause);
    }
    if (!resume.isEmpty()) {
      consumer.resume(resume);
    }
  }
}
