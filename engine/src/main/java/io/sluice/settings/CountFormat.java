package io.sluice.settings;

import java.util.function.LongUnaryOperator;
import java.util.regex.Pattern;

/** A whole number from one up: {@code 2000} or {@code 2_000}. */
public final class CountFormat implements Format<Long> {
  // "1,000" and "1.000" are refused: each means 1 in some countries and 1000 in others.
  static final String DIGITS = "[+-]?[0-9]+(?:_[0-9]+)*";
  private static final Pattern COUNT = Pattern.compile(DIGITS);

  private final long max;
  private final LongUnaryOperator rounding;

  private CountFormat(long max, LongUnaryOperator rounding) {
    this.max = max;
    this.rounding = rounding;
  }

  /** Allows 1 to {@code max}. */
  public static CountFormat upTo(long max) {
    return new CountFormat(max, LongUnaryOperator.identity());
  }

  /** Allows 1 to {@code max}, and rounds up to a power of two. */
  public static CountFormat powerOfTwoUpTo(long max) {
    return new CountFormat(max, count -> Long.highestOneBit(2 * count - 1));
  }

  @Override
  public Long parse(String text) throws BadInputException {
    if (!COUNT.matcher(text).matches()) {
      throw new BadInputException("is not a plain whole number");
    }
    try {
      return Long.valueOf(text.replace("_", ""));
    } catch (NumberFormatException tooLarge) {
      throw BadInputException.outOfRange();
    }
  }

  @Override
  public Long check(Long count) throws BadInputException {
    if (count < 1 || count > max) {
      throw BadInputException.outOfRange();
    }
    return rounding.applyAsLong(count);
  }

  @Override
  public String print(Long count) {
    return count.toString();
  }

  @Override
  public String allowed() {
    return "1 to " + Long.toString(max).replaceAll("(?<=[0-9])(?=(?:[0-9]{3})+$)", "_");
  }
}
