package io.sluice.settings;

/** How one kind of value is written, and which values are allowed. */
public interface Format<T> {
  /** Reads text that has no space around it. The range is left to {@link #check}. */
  T parse(String text) throws BadInputException;

  /** Returns the value to store, perhaps rounded or stripped; throws if it is not allowed. */
  default T check(T value) throws BadInputException {
    return value;
  }

  /** Prints any value, even a refused one. Parsing the text of an allowed value gives it back. */
  String print(T value);

  /** Describes the allowed values, to follow "allowed: " in an error message. */
  String allowed();
}
