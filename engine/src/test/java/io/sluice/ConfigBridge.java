package io.sluice;

import io.sluice.settings.source.FileReloader;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;

/** Gives tests in other packages the package-private parts of the configuration. */
public final class ConfigBridge {
  private ConfigBridge() {}

  public static FileReloader reloader(
      Path file, UnaryOperator<SluiceConfig> overrides, Consumer<SluiceConfig> engine) {
    return ConfigWatcher.reloader(file, overrides, engine);
  }

  public static SluiceConfig withEnvironment(
      SluiceConfig base, String prefix, Map<String, String> variables) {
    return new SluiceConfig(Settings.READER.environment(base.values, prefix, variables));
  }

  /** Throws as an engine with the default settings does when a fixed setting is changed. */
  public static void refuseFixedChanges(SluiceConfig next) {
    List<String> fixed = SluiceConfig.defaults().fixedDifferences(next);
    if (!fixed.isEmpty()) {
      throw new ConfigException(fixed);
    }
  }
}
