package io.sluice.bench.load;

import java.util.concurrent.ThreadFactory;

/** Reaches virtual threads by reflection, since this module is compiled for Java 17. */
public final class VirtualThreads {
  public static final int FIRST_JDK = 21;

  private VirtualThreads() {}

  public static boolean available() {
    return Runtime.version().feature() >= FIRST_JDK;
  }

  static ThreadFactory factory() {
    try {
      Object builder = Thread.class.getMethod("ofVirtual").invoke(null);
      return (ThreadFactory)
          Class.forName("java.lang.Thread$Builder").getMethod("factory").invoke(builder);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("virtual threads need JDK " + FIRST_JDK + " or later", e);
    }
  }
}
