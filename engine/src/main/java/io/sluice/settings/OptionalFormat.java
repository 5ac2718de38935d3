package io.sluice.settings;

import java.util.Optional;

/** A value in the format {@code present}, or the word {@code absent} for no value. */
public record OptionalFormat<T>(Format<T> present, String absent) implements Format<Optional<T>> {
  /** A limit that {@code off} disables. */
  public static <T> OptionalFormat<T> orOff(Format<T> present) {
    return new OptionalFormat<>(present, "off");
  }

  @Override
  public Optional<T> parse(String text) throws BadInputException {
    return text.equalsIgnoreCase(absent) ? Optional.empty() : Optional.of(present.parse(text));
  }

  @Override
  public Optional<T> check(Optional<T> value) throws BadInputException {
    return value.isEmpty() ? value : Optional.of(present.check(value.get()));
  }

  @Override
  public String print(Optional<T> value) {
    return value.map(present::print).orElse(absent);
  }

  @Override
  public String allowed() {
    return present.allowed() + ", or " + absent;
  }
}
