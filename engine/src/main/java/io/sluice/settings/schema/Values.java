package io.sluice.settings.schema;

import io.sluice.settings.BadInputException;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A checked value for every setting of a schema. Immutable. */
public final class Values {
  private final Schema schema;
  private final Map<String, Object> changed;

  /** The schema's defaults. */
  public Values(Schema schema) {
    this(schema, Map.of());
  }

  private Values(Schema schema, Map<String, Object> changed) {
    this.schema = schema;
    this.changed = changed;
  }

  public Schema schema() {
    return schema;
  }

  @SuppressWarnings("unchecked") // Only with() stores a value, and it takes the setting's type.
  public <T> T get(Setting<T> setting) {
    return (T) changed.getOrDefault(setting.key(), setting.defaultValue());
  }

  /** Returns a copy with one value replaced, unless the setting does not allow it. */
  public <T> Values with(Setting<T> setting, T value) throws BadInputException {
    T kept = setting.format().check(value);
    Map<String, Object> copy = new HashMap<>(changed);
    if (kept.equals(setting.defaultValue())) {
      copy.remove(setting.key());
    } else {
      copy.put(setting.key(), kept);
    }
    return new Values(schema, copy);
  }

  public <T> String print(Setting<T> setting) {
    return setting.format().print(get(setting));
  }

  /** Writes {@code key = value}. */
  public String describe(Setting<?> setting) {
    return setting.key() + " = " + print(setting);
  }

  /** Prints every setting, in the schema's order. */
  public Map<String, String> toMap() {
    Map<String, String> printed = new LinkedHashMap<>();
    schema.settings().forEach(setting -> printed.put(setting.key(), print(setting)));
    return Collections.unmodifiableMap(printed);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Values that && changed.equals(that.changed);
  }

  @Override
  public int hashCode() {
    return changed.hashCode();
  }
}
