package io.sluice.compatibility;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The file that lists the released tests that are not run, each with its reason. */
public final class Exclusions {
  private static final Pattern LINE = Pattern.compile("([\\w$]+#[\\w$]+):?\\s+.*\\p{L}.*");

  private Exclusions() {}

  /**
   * Fails if an exclusion names no test. Arguments: the exclusions, and the file in which {@link
   * ReleasedTests} listed the tests of every suite.
   */
  public static void main(String[] args) throws IOException {
    Set<String> unknown = read(Path.of(args[0]));
    unknown.removeAll(Set.copyOf(Files.readAllLines(Path.of(args[1]))));
    unknown.forEach(test -> System.err.println(args[0] + ": no release has the test " + test));
    System.exit(unknown.isEmpty() ? 0 : 1);
  }

  /** Returns the excluded tests as {@code Class#method}, or exits if a line is malformed. */
  static Set<String> read(Path file) throws IOException {
    Set<String> tests = new LinkedHashSet<>();
    List<String> lines = Files.readAllLines(file);
    for (int index = 0; index < lines.size(); index++) {
      String line = lines.get(index).strip();
      Matcher matcher = LINE.matcher(line);
      if (matcher.matches()) {
        tests.add(matcher.group(1));
      } else if (!line.isEmpty() && !line.startsWith("#")) {
        System.err.printf(
            "%s:%d: expected Class#method and then a reason, but found: %s%n",
            file, index + 1, line);
        System.exit(1);
      }
    }
    return tests;
  }
}
