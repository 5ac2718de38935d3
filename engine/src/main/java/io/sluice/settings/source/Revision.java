package io.sluice.settings.source;

import io.sluice.settings.Text;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/**
 * One version of a watched file, which can be checked for signs that it is half-written.
 *
 * <p>A truncated file often parses: {@code 1000} becomes {@code 10}, and a lost limit becomes no
 * limit. Waiting does not prove a file whole, since its writer may have died; nor does a new inode,
 * since editors create the file and then fill it. So only the text is used. Truncation inside a
 * line leaves no final line break, truncation between lines loses keys, and either loses the
 * optional last line {@code # end of settings}.
 */
final class Revision {
  private static final String END_MARK = "# end of settings";

  private final List<String> lines;
  private final boolean endsInLineBreak;
  private final Set<String> keys;

  /** Takes the text, and the keys that it sets. */
  Revision(String text, Set<String> keys) {
    this.lines = text.lines().map(Text::strip).filter(line -> !line.isEmpty()).toList();
    int lastBreak = Math.max(text.lastIndexOf('\n'), text.lastIndexOf('\r'));
    this.endsInLineBreak = Text.strip(text.substring(lastBreak + 1)).isEmpty();
    this.keys = keys;
  }

  /** Says why this version looks truncated, if it does. {@code previous} was accepted as whole. */
  Optional<String> signOfTruncation(Revision previous) {
    if (hasEndMark()) {
      return Optional.empty();
    }
    if (previous.hasEndMark()) {
      return Optional.of("its last line is no longer \"" + END_MARK + "\"");
    }
    if (mayEndInTruncatedValue(previous)) {
      return Optional.of("it ends at " + Text.quote(lastLine()) + " with no line break; add one");
    }
    Set<String> lost = new TreeSet<>(previous.keys);
    lost.removeAll(keys);
    if (!lost.isEmpty()) {
      return Optional.of(
          "it no longer sets %s; to remove a key, make \"%s\" the last line"
              .formatted(String.join(", ", lost), END_MARK));
    }
    return Optional.empty();
  }

  /** Many editors omit the last line break, so an unchanged last line or a comment needs none. */
  private boolean mayEndInTruncatedValue(Revision previous) {
    return !endsInLineBreak
        && !SettingsFile.isComment(lastLine())
        && !previous.lines.contains(lastLine());
  }

  private boolean hasEndMark() {
    return lastLine().equalsIgnoreCase(END_MARK);
  }

  private String lastLine() {
    return lines.isEmpty() ? "" : lines.get(lines.size() - 1);
  }
}
