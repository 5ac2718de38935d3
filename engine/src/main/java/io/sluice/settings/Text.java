package io.sluice.settings;

import java.util.Locale;

/** Small operations on text that people typed. */
public final class Text {
  private static final int MAX_QUOTED_LENGTH = 60;

  private Text() {}

  /** Like {@link String#strip}, and also drops the invisible spaces that come with pasted text. */
  public static String strip(String text) {
    int start = 0;
    int end = text.length();
    while (start < end && isSpace(text.charAt(start))) {
      start++;
    }
    while (start < end && isSpace(text.charAt(end - 1))) {
      end--;
    }
    return text.substring(start, end);
  }

  private static boolean isSpace(int c) {
    return Character.isWhitespace(c) || Character.isSpaceChar(c) || c == 0x200B || c == 0xFEFF;
  }

  static boolean isControl(int c) {
    return Character.isISOControl(c) || c == 0x2028 || c == 0x2029;
  }

  /** Lower-cases a word and drops its separators, so that its spellings compare equal. */
  public static String fold(String word) {
    return word.toLowerCase(Locale.ROOT).replaceAll("[-_. ]", "");
  }

  /** Quotes text for a one-line message: shortens it and escapes invisible characters. */
  public static String quote(String text) {
    StringBuilder quoted = new StringBuilder("\"");
    for (int c : text.codePoints().limit(MAX_QUOTED_LENGTH).toArray()) {
      boolean invisible = isControl(c) || Character.getType(c) == Character.FORMAT;
      quoted.append(invisible ? String.format("\\u%04x", c) : Character.toString(c));
    }
    boolean cut = text.codePointCount(0, text.length()) > MAX_QUOTED_LENGTH;
    return quoted.append(cut ? "...\"" : "\"").toString();
  }

  /** Counts the insertions, deletions, changes and swaps of neighbours between two short words. */
  public static int distance(String a, String b) {
    int[][] cost = new int[a.length() + 1][b.length() + 1];
    for (int i = 0; i <= a.length(); i++) {
      for (int j = 0; j <= b.length(); j++) {
        if (i == 0 || j == 0) {
          cost[i][j] = i + j;
          continue;
        }
        int change = cost[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
        cost[i][j] = Math.min(change, Math.min(cost[i - 1][j], cost[i][j - 1]) + 1);
        if (i > 1
            && j > 1
            && a.charAt(i - 1) == b.charAt(j - 2)
            && a.charAt(i - 2) == b.charAt(j - 1)) {
          cost[i][j] = Math.min(cost[i][j], cost[i - 2][j - 2] + 1);
        }
      }
    }
    return cost[a.length()][b.length()];
  }
}
