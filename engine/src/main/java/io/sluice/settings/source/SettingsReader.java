package io.sluice.settings.source;

import io.sluice.settings.BadInputException;
import io.sluice.settings.Text;
import io.sluice.settings.schema.Clash;
import io.sluice.settings.schema.Values;
import java.lang.System.Logger.Level;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;

/**
 * Reads settings from each place they can be written. A file or a map is a whole configuration and
 * is checked for clashes. An override is not, because a later override may resolve the clash.
 *
 * @param refusal makes the exception to throw for bad input, from a sentence for each problem
 */
public record SettingsReader(
    Values defaults, List<Clash> clashes, Function<List<String>, RuntimeException> refusal) {

  private static final System.Logger LOG = System.getLogger("io.sluice");

  public Values file(Path file) {
    try {
      FileText content = FileText.read(file);
      Draft draft = draft(file, content.text());
      if (content.guessed() && !draft.problems().stream().allMatch(SettingsReader::isAscii)) {
        draft.report(
            file.toString(),
            () ->
                "the encoding is not UTF-8, so Windows-1252 was assumed. If that is wrong, save"
                    + " the file as UTF-8");
      }
      Values values = valuesOf(draft);
      if (content.guessed()) {
        values.toMap().forEach((key, value) -> warnUnlessAscii(file, key, value));
      } else {
        values.toMap().forEach((key, value) -> warnIfLikeGbk(file, key, value));
      }
      return values;
    } catch (BadInputException e) {
      throw refuse(file + ": " + e.getMessage());
    }
  }

  /** No test tells Windows-1252 from the encodings of other Latin alphabets, such as Polish. */
  private static void warnUnlessAscii(Path file, String key, String value) {
    if (!isAscii(value)) {
      String warning =
          "%s: the encoding is not UTF-8, so Windows-1252 was assumed, which gives %s = %s."
              + " If that is wrong, save the file as UTF-8";
      LOG.log(Level.WARNING, warning.formatted(file, key, Text.quote(value)));
    }
  }

  private static boolean isAscii(String text) {
    return text.matches("\\p{ASCII}*");
  }

  private static void warnIfLikeGbk(Path file, String key, String value) {
    if (GbkText.mayHaveBeenReadAsUtf8(value)) {
      String warning =
          "%s: read as UTF-8, it gives %s = %s. If its encoding is another, such as GBK, save the"
              + " file as UTF-8";
      LOG.log(Level.WARNING, warning.formatted(file, key, Text.quote(value)));
    }
  }

  /** Reads a file's text. The path is used only in messages. */
  public Values parse(Path file, String text) {
    return valuesOf(draft(file, text));
  }

  public Values map(Map<String, String> settings) {
    Draft draft = new Draft(defaults);
    settings.forEach((key, value) -> assignFromCode(draft, key, value));
    clashes.forEach(draft::check);
    return valuesOf(draft);
  }

  public Values override(Values base, String key, String value) {
    Draft draft = new Draft(base);
    assignFromCode(draft, key, value);
    return valuesOf(draft);
  }

  public Values environment(Values base, String prefix, Map<String, String> variables) {
    if (!prefix.matches("[A-Za-z]\\w*")) {
      String allowed = "a letter, then letters, digits and _, such as SLUICE";
      throw refuse(
          "\"" + prefix + "\" is no prefix for environment variables; allowed: " + allowed);
    }
    Draft draft = new Draft(base);
    Environment.read(prefix, variables, draft);
    return valuesOf(draft);
  }

  Draft draft(Path file, String text) {
    Draft draft = new Draft(defaults);
    SettingsFile.read(file.toString(), text, draft);
    clashes.forEach(draft::check);
    return draft;
  }

  Values valuesOf(Draft draft) {
    List<String> problems = draft.problems();
    if (!problems.isEmpty()) {
      throw refusal.apply(problems);
    }
    return draft.values();
  }

  RuntimeException refuse(String problem) {
    return refusal.apply(List.of(problem));
  }

  private static void assignFromCode(Draft draft, String key, String value) {
    Objects.requireNonNull(key, "key");
    Objects.requireNonNull(value, () -> "the value of " + key);
    draft.assign("", key, value);
  }
}
