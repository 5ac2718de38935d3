package io.sluice.testing;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;

/** Takes what goes to the logger {@code io.sluice} off the console, until it is closed. */
public final class Logs extends Handler {
  private final Logger logger = Logger.getLogger("io.sluice");
  private final List<LogRecord> records = new CopyOnWriteArrayList<>();

  public void open() {
    logger.setUseParentHandlers(false);
    logger.addHandler(this);
  }

  public List<String> warnings() {
    return records.stream()
        .filter(each -> each.getLevel().equals(Level.WARNING))
        .map(LogRecord::getMessage)
        .toList();
  }

  public List<Throwable> thrown() {
    return records.stream().map(LogRecord::getThrown).filter(error -> error != null).toList();
  }

  /** Lets go of the records, and of the errors in them. */
  public void clear() {
    records.clear();
  }

  @Override
  public void publish(LogRecord logRecord) {
    records.add(logRecord);
  }

  @Override
  public void flush() {}

  @Override
  public void close() {
    logger.removeHandler(this);
    logger.setUseParentHandlers(true);
  }
}
