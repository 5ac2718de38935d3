package io.sluice.compatibility;

import japicmp.cmp.JApiCmpArchive;
import japicmp.cmp.JarArchiveComparator;
import japicmp.cmp.JarArchiveComparatorOptions;
import japicmp.model.AccessModifier;
import japicmp.model.JApiClass;
import japicmp.model.JApiCompatibility;
import japicmp.model.JApiCompatibilityChange;
import japicmp.model.JApiCompatibilityChangeType;
import japicmp.model.JApiMethod;
import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import javassist.CtClass;

/**
 * Has japicmp compare the exported API of two jars of one module, for source and binary
 * compatibility.
 *
 * <p>Arguments: a scratch folder, the released class path and the new one. Each class path starts
 * with the module's jar.
 */
public final class ApiCheck {
  private final List<String> problems = new ArrayList<>();

  private ApiCheck() {}

  public static void main(String[] args) throws Exception {
    Path releasedJar = Path.of(args[0], "released-api.jar");
    Path currentJar = Path.of(args[0], "current-api.jar");
    var released = new ExportedApi(Path.of(entries(args[1]).get(0)), args[1]);
    var current = new ExportedApi(Path.of(entries(args[2]).get(0)), args[2]);
    released.writeTo(releasedJar);
    current.writeTo(currentJar);

    var options = new JarArchiveComparatorOptions();
    options.setAccessModifier(AccessModifier.PROTECTED);
    options.setClassPathMode(JarArchiveComparatorOptions.ClassPathMode.TWO_SEPARATE_CLASSPATHS);
    options.setOldClassPath(entries(releasedJar + File.pathSeparator + args[1]));
    options.setNewClassPath(entries(currentJar + File.pathSeparator + args[2]));
    List<JApiClass> types =
        new JarArchiveComparator(options)
            .compare(
                new JApiCmpArchive(releasedJar.toFile(), "released"),
                new JApiCmpArchive(currentJar.toFile(), "current"));

    var check = new ApiCheck();
    types.forEach(check::inspect);
    long releasedTypes = types.stream().filter(type -> type.getOldClass().isPresent()).count();
    if (releasedTypes == 0) {
      check.problems.add(released.moduleName() + ": the release exports nothing to compare");
    }
    if (!current.moduleName().equals(released.moduleName())) {
      check.problems.add(released.moduleName() + ": renamed to " + current.moduleName());
    }
    if (!check.problems.isEmpty()) {
      check.problems.forEach(System.err::println);
      System.exit(1);
    }
    System.out.printf(
        "ok: %s is source and binary compatible (types: %d)%n",
        released.moduleName(), releasedTypes);
  }

  private static List<String> entries(String classPath) {
    return List.of(classPath.split(File.pathSeparator));
  }

  private void inspect(JApiClass type) {
    String name = type.getFullyQualifiedName();
    boolean wasSealed = isSealed(type.getOldClass());
    if (type.getOldClass().isPresent() && !wasSealed && isSealed(type.getNewClass())) {
      problems.add(name + ": is now sealed");
    }
    report(name, type);
    report(name, type.getSuperclass());
    type.getInterfaces().forEach(each -> report(name + " " + each.getFullyQualifiedName(), each));
    type.getFields().forEach(field -> report(name + "#" + field.getName(), field));
    type.getConstructors().forEach(constructor -> report(name + "#<init>", constructor));
    for (JApiMethod method : type.getMethods()) {
      if (wasSealed) {
        // No user can have implemented a sealed interface, so a new method breaks nobody.
        method
            .getCompatibilityChanges()
            .removeIf(
                change ->
                    change.getType() == JApiCompatibilityChangeType.METHOD_ADDED_TO_INTERFACE);
      }
      String parameters =
          method.getParameters().stream()
              .map(parameter -> parameter.getType())
              .collect(Collectors.joining(", ", "(", ")"));
      String where = name + "#" + method.getName() + parameters;
      report(where, method);
      report(where, method.getReturnType());
      method.getParameters().forEach(parameter -> report(where, parameter));
    }
    // japicmp's own verdict also covers the parts of a type that are not named above.
    if (!(type.isBinaryCompatible() && type.isSourceCompatible())) {
      problems.add(name + ": is not compatible with the release");
    }
  }

  private static boolean isSealed(Optional<CtClass> type) {
    return type.filter(present -> !present.isEnum())
        .map(present -> present.getAttribute("PermittedSubclasses"))
        .isPresent();
  }

  private void report(String where, JApiCompatibility element) {
    for (JApiCompatibilityChange change : element.getCompatibilityChanges()) {
      if (!(change.isBinaryCompatible() && change.isSourceCompatible())) {
        problems.add(where + ": " + change.getType());
      }
    }
  }
}
