package io.sluice.bench.load;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Builds instances of a contender and has each serve one item, until there are enough or the heap
 * is full. The JVM must be allowed to survive an {@link OutOfMemoryError}.
 */
public final class FootprintHarness {
  public static final int INSTANCES = 800;

  /** The heap counts as full once it lacks room for one more instance and this much besides. */
  private static final int SPARE_BYTES = 3 << 20;

  @SuppressWarnings("unused") // Storing the array keeps the JIT from leaving it out.
  private static volatile byte @Nullable [] headroom;

  private FootprintHarness() {}

  /**
   * Measures up to {@code wanted} of the factory's contenders.
   *
   * @param patience how long to wait for each outcome
   * @throws TrialException unless each gave its caller the right result
   */
  public static Footprint run(int wanted, Supplier<Contender> factory, Duration patience)
      throws InterruptedException {
    // What the first instance loads and initializes is shared by all, and is not counted.
    long firstBytes = tryOne(factory, patience);
    int headroomBytes = (int) Math.min(SPARE_BYTES + Math.max(0, firstBytes), 1 << 30);
    List<Contender> instances = new ArrayList<>(wanted);
    long bytesBefore = Meter.liveHeapBytes();
    int threadsBefore = liveThreads();
    try {
      int fitted = fill(instances, wanted, factory, headroomBytes, patience);
      long bytesEach = (Meter.liveHeapBytes() - bytesBefore) / Math.max(1, instances.size());
      long heapBytes = Runtime.getRuntime().maxMemory();
      return new Footprint(wanted, fitted, heapBytes, bytesEach, liveThreads() - threadsBefore);
    } finally {
      instances.forEach(Contender::close);
    }
  }

  /** Builds, uses and closes one instance, and returns the heap that it took. */
  private static long tryOne(Supplier<Contender> factory, Duration patience)
      throws InterruptedException {
    long bytesBefore = Meter.liveHeapBytes();
    try (Contender contender = factory.get()) {
      serve(contender, -1, patience);
      return Meter.liveHeapBytes() - bytesBefore;
    }
  }

  private static int fill(
      List<Contender> instances,
      int wanted,
      Supplier<Contender> factory,
      int headroomBytes,
      Duration patience)
      throws InterruptedException {
    int served = 0;
    try {
      for (; served < wanted; served++) {
        requireHeadroom(headroomBytes);
        instances.add(factory.get());
        serve(instances.get(served), served, patience);
      }
      return served;
    } catch (OutOfMemoryError full) {
      return served;
    }
  }

  /** Makes this thread run out of memory before a contender's thread does, which would end it. */
  private static void requireHeadroom(int bytes) {
    Runtime runtime = Runtime.getRuntime();
    if (runtime.totalMemory() - runtime.freeMemory() > runtime.maxMemory() / 2) {
      headroom = new byte[bytes];
      headroom = null;
    }
  }

  private static void serve(Contender contender, Object item, Duration patience)
      throws InterruptedException {
    Object result;
    try {
      result = contender.submit(item).get(patience.toNanos(), NANOSECONDS);
    } catch (ExecutionException | TimeoutException e) {
      throw new TrialException("the caller of " + item + " got no result: " + e);
    }
    if (!item.equals(result)) {
      throw new TrialException("the caller of " + item + " was given the result " + result);
    }
  }

  private static int liveThreads() {
    return ManagementFactory.getThreadMXBean().getThreadCount();
  }
}
