package io.sluice.bench.load;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.util.HashMap;
import java.util.Map;
import java.util.function.LongPredicate;

/**
 * Adds up the CPU time and allocation of every Java thread but the one that uses it. The work of a
 * virtual thread counts towards its carrier.
 *
 * <p>Each sample looks for threads afresh, so one that starts late counts in full. The JVM forgets
 * a thread that ends, so the figures of its last sample are kept, and no total ever falls.
 */
final class ThreadMeter {
  private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();

  private final Map<Long, Long> cpuNanosById = new HashMap<>();
  private final Map<Long, Long> allocatedBytesById = new HashMap<>();

  void sample() {
    long[] ids = THREADS.getAllThreadIds();
    long[] cpuNanos = THREADS.getThreadCpuTime(ids);
    long[] allocatedBytes = THREADS.getThreadAllocatedBytes(ids);
    long ownId = Thread.currentThread().getId();
    for (int index = 0; index < ids.length; index++) {
      if (ids[index] != ownId) {
        // A thread that has just ended reads as -1.
        cpuNanosById.merge(ids[index], Math.max(0, cpuNanos[index]), Math::max);
        allocatedBytesById.merge(ids[index], Math.max(0, allocatedBytes[index]), Math::max);
      }
    }
  }

  /** Returns the CPU time, as of the last sample, of the threads whose ids are accepted. */
  long cpuNanos(LongPredicate ids) {
    return cpuNanosById.entrySet().stream()
        .filter(thread -> ids.test(thread.getKey()))
        .mapToLong(Map.Entry::getValue)
        .sum();
  }

  long allocatedBytes() {
    return allocatedBytesById.values().stream().mapToLong(Long::longValue).sum();
  }
}
