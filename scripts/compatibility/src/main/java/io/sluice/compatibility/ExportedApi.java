package io.sluice.compatibility;

import static java.util.stream.Collectors.toSet;

import java.io.DataOutputStream;
import java.io.IOException;
import java.lang.module.ModuleDescriptor;
import java.lang.module.ModuleFinder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.jar.JarOutputStream;
import javassist.CannotCompileException;
import javassist.ClassPool;
import javassist.CtClass;
import javassist.Modifier;
import javassist.NotFoundException;
import javassist.bytecode.AccessFlag;
import javassist.bytecode.AttributeInfo;
import javassist.bytecode.ClassFile;
import javassist.bytecode.FieldInfo;
import javassist.bytecode.MethodInfo;

/**
 * The types of a jar as its users see them: those that are visible in an exported package.
 *
 * <p>japicmp does not look into a package-private class, although a public subclass shows its
 * members. So each type here declares what it inherits from hidden supertypes, and no longer names
 * those supertypes. Removing such a member is then a change, and moving it between the two is not.
 */
final class ExportedApi {
  private final Path jar;
  private final ModuleDescriptor module;
  private final Set<String> exportedPackages;
  private final ClassPool pool = new ClassPool(true);

  ExportedApi(Path jar, String classPath) throws NotFoundException {
    this.jar = jar;
    module = ModuleFinder.of(jar).findAll().iterator().next().descriptor();
    exportedPackages =
        module.isAutomatic()
            ? module.packages()
            : module.exports().stream()
                .filter(export -> !export.isQualified())
                .map(ModuleDescriptor.Exports::source)
                .collect(toSet());
    pool.appendPathList(classPath);
  }

  String moduleName() {
    return module.name();
  }

  /** Writes the types to a jar that is fit for comparing, though not for running. */
  void writeTo(Path file) throws IOException, NotFoundException, CannotCompileException {
    try (var out = new JarOutputStream(Files.newOutputStream(file))) {
      for (String name : classNames()) {
        CtClass type = pool.get(name);
        if (!isHidden(type)) {
          out.putNextEntry(new JarEntry(name.replace('.', '/') + ".class"));
          flatten(type).write(new DataOutputStream(out));
        }
      }
    }
  }

  private List<String> classNames() throws IOException {
    try (var file = new JarFile(jar.toFile())) {
      return file.stream()
          .map(JarEntry::getName)
          .filter(name -> name.endsWith(".class") && !name.endsWith("-info.class"))
          .map(name -> name.substring(0, name.lastIndexOf('.')).replace('/', '.'))
          .toList();
    }
  }

  private boolean isHidden(CtClass type) throws NotFoundException {
    if (!module.packages().contains(type.getPackageName())) {
      return false;
    }
    CtClass outer = type.getDeclaringClass();
    return !exportedPackages.contains(type.getPackageName())
        || !isVisible(type.getModifiers())
        || (outer != null && isHidden(outer));
  }

  private static boolean isVisible(int modifiers) {
    return Modifier.isPublic(modifiers) || Modifier.isProtected(modifiers);
  }

  /** javac's bridges to inherited methods lack generic types, so the originals stand for them. */
  private static boolean isApi(int memberFlags) {
    return isVisible(memberFlags) && (memberFlags & AccessFlag.SYNTHETIC) == 0;
  }

  private ClassFile flatten(CtClass type) throws NotFoundException, CannotCompileException {
    List<CtClass> hidden = new ArrayList<>();
    CtClass superclass = type.getSuperclass();
    while (isHidden(superclass)) {
      hidden.add(superclass);
      superclass = superclass.getSuperclass();
    }
    Set<String> interfaces = new LinkedHashSet<>();
    sortInterfaces(type, interfaces, hidden);
    // The list grows as hidden interfaces are found.
    for (int index = 0; index < hidden.size(); index++) {
      sortInterfaces(hidden.get(index), interfaces, hidden);
    }

    ClassFile flat = type.getClassFile();
    // japicmp would report a package-private constructor whose internal parameter type has moved.
    flat.getMethods().removeIf(method -> !isApi(method.getAccessFlags()));
    flat.getFields().removeIf(field -> !isApi(field.getAccessFlags()));
    for (CtClass supertype : hidden) {
      inheritMethods(flat, supertype.getClassFile());
      inheritFields(flat, supertype.getClassFile());
    }
    flat.setSuperclass(superclass.getName());
    flat.setInterfaces(interfaces.toArray(String[]::new));
    return flat;
  }

  private void sortInterfaces(CtClass type, Set<String> visible, List<CtClass> hidden)
      throws NotFoundException {
    for (CtClass implemented : type.getInterfaces()) {
      if (isHidden(implemented)) {
        hidden.add(implemented);
      } else {
        visible.add(implemented.getName());
      }
    }
  }

  private static void inheritMethods(ClassFile heir, ClassFile supertype) {
    for (MethodInfo method : supertype.getMethods()) {
      int flags = method.getAccessFlags();
      boolean inherited =
          method.isMethod()
              && isApi(flags)
              && !(supertype.isInterface() && Modifier.isStatic(flags));
      if (inherited && !declares(heir, method)) {
        var copy = new MethodInfo(heir.getConstPool(), method.getName(), method.getDescriptor());
        copy.setAccessFlags(flags);
        signatureAttributes(method.getAttributes(), heir).forEach(copy::addAttribute);
        heir.addMethod2(copy);
      }
    }
  }

  private static boolean declares(ClassFile type, MethodInfo method) {
    return type.getMethods().stream()
        .anyMatch(
            own ->
                own.getName().equals(method.getName())
                    && own.getDescriptor().equals(method.getDescriptor()));
  }

  private static void inheritFields(ClassFile heir, ClassFile supertype) {
    for (FieldInfo field : supertype.getFields()) {
      if (isApi(field.getAccessFlags())
          && heir.getFields().stream().noneMatch(own -> own.getName().equals(field.getName()))) {
        var copy = new FieldInfo(heir.getConstPool(), field.getName(), field.getDescriptor());
        copy.setAccessFlags(field.getAccessFlags());
        signatureAttributes(field.getAttributes(), heir).forEach(copy::addAttribute);
        heir.addField2(copy);
      }
    }
  }

  /** Copies a member's generic types and checked exceptions for use in {@code heir}. */
  private static List<AttributeInfo> signatureAttributes(List<AttributeInfo> all, ClassFile heir) {
    return all.stream()
        .filter(attribute -> Set.of("Signature", "Exceptions").contains(attribute.getName()))
        .map(attribute -> attribute.copy(heir.getConstPool(), null))
        .toList();
  }
}
