package io.sluice.settings.source;

import java.util.regex.Pattern;

/**
 * About a fifth of the common Chinese characters have GBK bytes that are valid UTF-8 too, so a
 * short name can decode without an error. It then comes out as rare letters, or a mix of alphabets.
 */
final class GbkText {
  /**
   * The everyday letters of the Latin alphabet, or a word in Greek, Cyrillic, Armenian, Hebrew or
   * Arabic. One or two letters of those share an alphabet by chance too often to count.
   */
  private static final Pattern ONE_ALPHABET =
      Pattern.compile(
          "[\u00a1-\u017f]*|[\u0386-\u03ce]{3,}|[\u0400-\u045f]{3,}|[\u0531-\u0587]{3,}"
              + "|[\u05d0-\u05ea]{3,}|[\u0621-\u064a]{3,}");

  private static final Pattern NOT_LATIN =
      Pattern.compile(
          String.join(
              "|",
              // Accents or signs, and no ASCII letter at all.
              "^[^a-zA-Z\u00a1-\u017f]*+[\u00a1-\u017f][^a-zA-Z]*+$",
              // A word with no ASCII letter.
              "(?<![a-zA-Z\u00a1-\u017f])[\u00a1-\u017f]{2,}+(?![a-zA-Z])",
              // A fraction or a raised digit after an accent.
              "[\u00a1-\u017f]\\p{No}"));

  private static final int LAST_OF_TWO_BYTES = 0x7ff;

  /** The second byte of a common character is 0xA1 or more; UTF-8 keeps its low six bits. */
  private static final int LEAST_LOW_BITS = 0x21;

  private GbkText() {}

  static boolean mayHaveBeenReadAsUtf8(String value) {
    String foreign = value.replaceAll("\\p{ASCII}", "");
    return foreign.chars().allMatch(c -> c <= LAST_OF_TWO_BYTES && (c & 0x3f) >= LEAST_LOW_BITS)
        && (!ONE_ALPHABET.matcher(foreign).matches() || NOT_LATIN.matcher(value).find());
  }
}
