package io.sluice.wait;

/** Gives a stage a thread. */
@FunctionalInterface
public interface Launcher {

  /**
   * Has the stage stepped until it has finished.
   *
   * @param name the stage's part of the thread's name
   */
  void launch(String name, Stage stage);
}
