package io.sluice.compatibility;

import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.junit.platform.engine.FilterResult;
import org.junit.platform.engine.TestDescriptor;
import org.junit.platform.engine.discovery.ClassNameFilter;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.engine.support.descriptor.MethodSource;
import org.junit.platform.launcher.PostDiscoveryFilter;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;
import org.junit.platform.launcher.listeners.SummaryGeneratingListener;
import org.junit.platform.launcher.listeners.TestExecutionSummary;

/**
 * Runs the tests of one package on the class path, except those that are excluded.
 *
 * <p>Arguments: the package, the exclusions, and a file to which the name of every test that was
 * found is appended, for {@link Exclusions}.
 */
public final class ReleasedTests {
  private static final int STACK_TRACE_LINES = 20;

  private ReleasedTests() {}

  public static void main(String[] args) throws IOException {
    Set<String> excluded = Exclusions.read(Path.of(args[1]));
    Set<String> found = new TreeSet<>();
    PostDiscoveryFilter filter =
        test -> {
          Optional<String> name = nameOf(test);
          name.ifPresent(found::add);
          return FilterResult.includedIf(name.filter(excluded::contains).isEmpty());
        };
    var request =
        LauncherDiscoveryRequestBuilder.request()
            .selectors(DiscoverySelectors.selectPackage(args[0]))
            .filters(ClassNameFilter.includeClassNamePatterns(".*Test"), filter)
            .build();
    var listener = new SummaryGeneratingListener();
    LauncherFactory.create().execute(request, listener);
    Files.write(Path.of(args[2]), found, CREATE, APPEND);

    TestExecutionSummary summary = listener.getSummary();
    summary.printFailuresTo(
        new PrintWriter(System.out, true, StandardCharsets.UTF_8), STACK_TRACE_LINES);
    boolean passed = summary.getTotalFailureCount() == 0 && summary.getTestsSucceededCount() > 0;
    System.out.printf(
        "%s: %s: %d passed, %d failed, %d skipped; methods excluded: %d%n",
        passed ? "ok" : "FAILED",
        args[0],
        summary.getTestsSucceededCount(),
        summary.getTotalFailureCount(),
        summary.getTestsSkippedCount() + summary.getTestsAbortedCount(),
        found.stream().filter(excluded::contains).count());
    // A failed test can leave threads that would keep the JVM alive.
    System.exit(passed ? 0 : 1);
  }

  private static Optional<String> nameOf(TestDescriptor test) {
    if (test.getSource().orElse(null) instanceof MethodSource method) {
      String type = method.getClassName();
      return Optional.of(type.substring(type.lastIndexOf('.') + 1) + "#" + method.getMethodName());
    }
    return Optional.empty();
  }
}
