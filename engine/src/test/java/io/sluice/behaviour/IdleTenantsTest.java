package io.sluice.behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.Sluice;
import io.sluice.SluiceConfig;
import io.sluice.testing.ChildJvm;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Promise 5 for partitions that are remembered for their quota long after their last caller. */
class IdleTenantsTest {
  private static final int TENANTS = 800;

  /** A queue for this many takes some 70 kB, so the tenants' together would not fit the heap. */
  private static final int BURST = 5_000;

  public static void main(String[] args) {
    var config =
        SluiceConfig.defaults().with("threading", "manual").with("partition.quota", "9000items/h");
    try (var engine =
        Sluice.<Integer, String>builder(batch -> batch.completeAll("ok"))
            .keepAll()
            .partitionBy(tenant -> tenant)
            .config(config)
            .build()) {
      for (int tenant = 0; tenant < TENANTS; tenant++) {
        engine.submitAll(Collections.nCopies(BURST, tenant), (item, result, error) -> {});
        while (engine.poll() > 0) {
          // Until the tenant is idle.
        }
      }
      System.out.print(engine.stats().partitions() + " " + engine.stats().succeeded());
    }
  }

  @Test
  void theyKeepNoRoomForTheirLastBurst() throws Exception {
    assertThat(ChildJvm.run(List.of("-Xmx24m"), IdleTenantsTest.class).output())
        .endsWith(TENANTS + " " + TENANTS * BURST);
  }
}
