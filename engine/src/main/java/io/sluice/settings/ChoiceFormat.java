package io.sluice.settings;

import static java.util.stream.Collectors.joining;

import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** One of a few words, in any case: {@code busy-spin}, {@code BUSY_SPIN} or {@code BusySpin}. */
public final class ChoiceFormat<T> implements Format<T> {
  private final List<T> choices;
  private final Map<String, T> bySpelling = new HashMap<>();

  /** A choice is spelled as its {@code toString}. Aliases are parsed but never printed. */
  public ChoiceFormat(List<T> choices, Map<String, T> aliases) {
    this.choices = List.copyOf(choices);
    choices.forEach(choice -> bySpelling.put(Text.fold(choice.toString()), choice));
    aliases.forEach((alias, choice) -> bySpelling.put(Text.fold(alias), choice));
  }

  /** Allows the constants of an enum. */
  public static <E extends Enum<E>> ChoiceFormat<E> of(Class<E> type) {
    return new ChoiceFormat<>(List.of(type.getEnumConstants()), Map.of());
  }

  /** Allows true and false. */
  public static ChoiceFormat<Boolean> flag() {
    return new ChoiceFormat<>(
        List.of(true, false), Map.of("on", true, "off", false, "yes", true, "no", false));
  }

  @Override
  public T parse(String text) throws BadInputException {
    T choice = bySpelling.get(Text.fold(text));
    if (choice == null) {
      throw new BadInputException("is not one of the choices");
    }
    return choice;
  }

  @Override
  public String print(T choice) {
    return choice.toString().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  @Override
  public String allowed() {
    return choices.stream().map(this::print).collect(joining(", "));
  }
}
