package io.sluice.bench.soak;

import io.sluice.SluiceConfig;
import io.sluice.bench.options.Waits;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** Sees whether an engine's threads come to rest. One that keeps napping hides a lost wake-up. */
final class IdleWatch {
  private static final ThreadMXBean CPU = ManagementFactory.getThreadMXBean();

  /** Longer than a tick of the standby. */
  private static final long QUIET_MILLIS = 25;

  private static final int MOST_LOOKS = 60;

  private final Queue<Thread> threads = new ConcurrentLinkedQueue<>();

  /** Whether an engine with these settings promises to use no CPU when idle. */
  static boolean appliesTo(SluiceConfig config) {
    return config.threading() != SluiceConfig.Threading.MANUAL && Waits.allBlock(config);
  }

  Thread watch(Thread thread) {
    threads.removeIf(old -> old.getState() == Thread.State.TERMINATED);
    threads.add(thread);
    return thread;
  }

  /** Waits for a spell in which no thread runs at all, and returns whether there was one. */
  boolean awaitRest() throws InterruptedException {
    for (int look = 0; look < MOST_LOOKS; look++) {
      long before = cpuNanos();
      Thread.sleep(QUIET_MILLIS);
      if (cpuNanos() == before) {
        return true;
      }
    }
    return false;
  }

  private long cpuNanos() {
    return threads.stream().mapToLong(thread -> CPU.getThreadCpuTime(thread.getId())).sum();
  }
}
