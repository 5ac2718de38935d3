package io.sluice.bench.compare;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class SelectionTest {
  private static Set<Case> cases(String... names) {
    return Selection.cases(List.of(names), false);
  }

  @Test
  void theGroupsCoverEveryCaseThatNeedsNoKeys() {
    assertThat(cases("everyday", "peers")).isEqualTo(cases("all"));
    assertThat(cases("everyday"))
        .contains(Case.CALLERS_1, Case.PACED_1K, Case.FOOTPRINT)
        .doesNotContainAnyElementsOf(cases("peers"));
    assertThat(cases()).isEqualTo(cases("targets")).isSubsetOf(cases("peers"));
  }

  @Test
  void leaversBringTheLoadWithoutThem() {
    assertThat(cases("cancel")).containsExactly(Case.FULL_TABLE, Case.CANCEL);
    assertThat(cases("or-timeout")).containsExactly(Case.FULL_TABLE, Case.OR_TIMEOUT);
  }
}
