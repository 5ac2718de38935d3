package io.sluice.bench.compare;

import io.sluice.bench.contenders.Entrant;
import io.sluice.bench.input.UsageException;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/** Reads the names of cases and contenders. */
final class Selection {
  private Selection() {}

  /** With no names, picks the case {@code keys} if there are chosen keys, or else the default. */
  static Set<Case> cases(List<String> names, boolean hasKeys) {
    Map<String, Set<Case>> known = new LinkedHashMap<>();
    known.put("targets", Case.DEFAULT);
    known.put("all", EnumSet.complementOf(EnumSet.of(Case.KEYS)));
    Arrays.stream(Case.values()).forEach(each -> known.put(each.id(), Set.of(each)));
    known.put("everyday", Case.EVERYDAY);
    known.put("peers", Case.AGAINST_TUNED_PEERS);

    Set<Case> cases = EnumSet.noneOf(Case.class);
    names.forEach(name -> cases.addAll(find("--cases", name, known)));
    if (hasKeys) {
      cases.add(Case.KEYS);
    } else if (cases.contains(Case.KEYS)) {
      throw new UsageException("--cases keys needs --keys, to say which");
    }
    if (cases.isEmpty()) {
      cases.addAll(Case.DEFAULT);
    }
    // These say nothing without the load that they are set against.
    if (cases.contains(Case.CANCEL) || cases.contains(Case.OR_TIMEOUT)) {
      cases.add(Case.FULL_TABLE);
    }
    return cases;
  }

  /** With no names, picks all. */
  static Set<Entrant> entrants(List<String> names) {
    Map<String, Entrant> known = new LinkedHashMap<>();
    Arrays.stream(Entrant.values()).forEach(each -> known.put(each.id(), each));
    Set<Entrant> entrants = EnumSet.noneOf(Entrant.class);
    names.forEach(name -> entrants.add(find("--contenders", name, known)));
    return names.isEmpty() ? EnumSet.allOf(Entrant.class) : entrants;
  }

  private static <T> T find(String option, String name, Map<String, T> known) {
    T found = known.get(name.strip().toLowerCase(Locale.ROOT));
    if (found == null) {
      throw new UsageException(
          option + " " + name + " is unknown; allowed: " + String.join(", ", known.keySet()));
    }
    return found;
  }
}
