package io.sluice.bench.load;

import com.sun.management.OperatingSystemMXBean;
import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.lang.ref.Reference;
import java.util.Set;
import java.util.function.Supplier;
import org.jctools.util.UnsafeAccess;

/** Reads the JVM's own counters. */
final class Meter {
  private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();
  private static final OperatingSystemMXBean SYSTEM =
      (OperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean();

  /** Running totals at one instant. */
  record Reading(
      long nanos,
      long succeeded,
      long batches,
      long entries,
      long allocatedBytes,
      long cpuNanos,
      long engineCpuNanos) {}

  private Meter() {}

  /** Leaves out the calling thread, and for the engine's CPU time the producers too. */
  static Reading read(Ledger ledger, Work work, Set<String> producerNames) {
    long allocatedBytes = 0;
    long engineCpuNanos = 0;
    for (long id : THREADS.getAllThreadIds()) {
      var info = THREADS.getThreadInfo(id);
      if (info == null || info.getThreadName().equals(Thread.currentThread().getName())) {
        continue;
      }
      allocatedBytes += Math.max(0, THREADS.getThreadAllocatedBytes(id));
      if (!producerNames.contains(info.getThreadName())) {
        engineCpuNanos += Math.max(0, THREADS.getThreadCpuTime(id));
      }
    }
    long cpuNanos = SYSTEM.getProcessCpuTime();
    return new Reading(
        System.nanoTime(),
        ledger.answered() - ledger.failed(),
        work.batches(),
        work.entries(),
        allocatedBytes,
        cpuNanos,
        engineCpuNanos);
  }

  /** Collects all garbage, which also moves what lives into the old generation. */
  static long liveHeapBytes() {
    System.gc();
    return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
  }

  /**
   * Returns the CPU time of the JVM's own threads, above all its compilers. The JVM's figure for
   * compilation would not do: it stands still for as long as one large method takes.
   */
  static long jvmCpuNanos() {
    long javaNanos = 0;
    for (long id : THREADS.getAllThreadIds()) {
      javaNanos += Math.max(0, THREADS.getThreadCpuTime(id));
    }
    return SYSTEM.getProcessCpuTime() - javaNanos;
  }

  /** Returns what one call allocates, once it has been linked. */
  static long bytesOf(Supplier<Object> allocation) {
    long bytes = 0;
    for (int attempt = 0; attempt < 2; attempt++) {
      long before = THREADS.getCurrentThreadAllocatedBytes();
      Object allocated = allocation.get();
      try {
        bytes = THREADS.getCurrentThreadAllocatedBytes() - before;
      } finally {
        Reference.reachabilityFence(allocated);
      }
    }
    return bytes;
  }

  /** Returns the size of one instance, without whatever its constructor would allocate. */
  static long bytesOf(Class<?> type) {
    return bytesOf(
        () -> {
          try {
            return UnsafeAccess.UNSAFE.allocateInstance(type);
          } catch (InstantiationException e) {
            throw new IllegalArgumentException(e);
          }
        });
  }
}
