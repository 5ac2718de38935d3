package io.sluice.bench.load;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class ThreadMeterTest {
  @Test
  void countsAThreadThatStartsLateAndKeepsItOnceItHasEnded() throws InterruptedException {
    ThreadMeter meter = new ThreadMeter();
    meter.sample();
    long bytesBefore = meter.allocatedBytes();

    var allocated = new CompletableFuture<byte[]>();
    var released = new CompletableFuture<Void>();
    Thread late =
        new Thread(
            () -> {
              allocated.complete(new byte[8_000_000]);
              released.join();
            });
    late.start();
    int bytes = allocated.join().length;
    meter.sample();
    released.complete(null);
    late.join();
    meter.sample();

    assertThat(meter.cpuNanos(id -> id == late.getId())).isPositive();
    assertThat(meter.allocatedBytes() - bytesBefore).isGreaterThanOrEqualTo(bytes);
    assertThat(meter.cpuNanos(id -> id == Thread.currentThread().getId())).isZero();
  }
}
