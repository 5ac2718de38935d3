package io.sluice.bench.options;

import io.sluice.ConfigException;
import io.sluice.SluiceConfig;
import io.sluice.bench.fork.Target;
import io.sluice.bench.handler.RateLimits;
import io.sluice.bench.input.UsageException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that choose the engine's settings. A picocli mixin. */
public final class ConfigOptions {
  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "Take the settings from this file, in place of the command's own.")
  private @Nullable Path file;

  @Option(
      names = "--set",
      paramLabel = "KEY=VALUE",
      description = "Change one setting, after --config. May be repeated; the last one wins.")
  private List<String> assignments = new ArrayList<>();

  /** The file is read once, since it may be a pipe. */
  private @Nullable SluiceConfig loaded;

  /**
   * Returns the file's settings, or else {@code base}, with each {@code --set} applied. Every bad
   * assignment is reported at once.
   */
  public SluiceConfig resolve(SluiceConfig base) {
    if (file != null && loaded == null) {
      loaded = SluiceConfig.load(file);
    }
    SluiceConfig config = loaded == null ? base : loaded;
    List<String> problems = new ArrayList<>();
    for (String assignment : assignments) {
      int equals = assignment.indexOf('=');
      if (equals < 0) {
        problems.add("--set " + assignment + ": expected KEY=VALUE, such as batch.linger=1ms");
        continue;
      }
      try {
        config = config.with(assignment.substring(0, equals), assignment.substring(equals + 1));
      } catch (ConfigException e) {
        e.problems().forEach(problem -> problems.add("--set " + problem));
      }
    }
    if (!problems.isEmpty()) {
      throw new UsageException(String.join("\n", problems));
    }
    // Only a whole configuration is checked for settings that clash.
    return SluiceConfig.from(config.toMap());
  }

  /**
   * The same, from the settings of the target's handler if it has any. A file that would loosen one
   * of their rate limits is refused: the limit guards a real back end.
   */
  public SluiceConfig resolve(Target target, SluiceConfig commandsOwn) {
    SluiceConfig base = target.settingsOr(commandsOwn);
    SluiceConfig config = resolve(base);
    String lost = RateLimits.lost(base, config, this::assigns);
    if (file != null && !lost.isEmpty()) {
      throw new UsageException(
          "the handler's builder has %s, which %s lacks or loosens; put it there, or change it with --set"
              .formatted(lost, file));
    }
    return config;
  }

  private boolean assigns(String key) {
    return assignments.stream().anyMatch(each -> each.split("=", 2)[0].strip().equals(key));
  }
}
