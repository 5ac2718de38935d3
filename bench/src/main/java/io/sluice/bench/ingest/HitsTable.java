package io.sluice.bench.ingest;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLTimeoutException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;

/** A table of counts and the connections that write to it. Thread-safe. */
final class HitsTable implements AutoCloseable {

  /** A way to add rows. */
  @FunctionalInterface
  interface Writer {
    void add(Connection connection, String table, List<Hit> rows) throws SQLException;
  }

  private final String name;
  private final BlockingQueue<Connection> idle;
  private final Writer fastest;

  private HitsTable(String name, List<Connection> connections, Writer fastest) {
    this.name = name;
    this.idle = new LinkedBlockingQueue<>(connections);
    this.fastest = fastest;
  }

  /** Connects, and creates the table or checks that the existing one will do. */
  static HitsTable open(Database database, String name, int workers) throws SQLException {
    var connections = new ArrayList<Connection>();
    try {
      while (connections.size() < database.connections(workers)) {
        connections.add(database.connect());
      }
      database.create(connections.get(0), name);
      return new HitsTable(name, connections, checkedWriter(database, connections.get(0), name));
    } catch (SQLException e) {
      try {
        closeAll(connections);
      } catch (SQLException closing) {
        e.addSuppressed(closing);
      }
      throw e;
    }
  }

  private static Writer checkedWriter(Database database, Connection connection, String name)
      throws SQLException {
    try {
      // A numeric column would silently count "007" as "7".
      String type = itemType(connection, name);
      if (!database.isText(type)) {
        throw new SQLException("its column item has the type " + type);
      }
      Writer writer = database.writer(connection, name);
      writer.add(connection, name, List.of());
      return writer;
    } catch (SQLTimeoutException locked) {
      throw locked;
    } catch (SQLException e) {
      throw new SQLException(
          "cannot write to the table "
              + name
              + " (expected: item TEXT PRIMARY KEY, hits INTEGER): "
              + e.getMessage(),
          e);
    }
  }

  private static String itemType(Connection connection, String name) throws SQLException {
    try (var statement = connection.createStatement();
        var none = statement.executeQuery("SELECT item, hits FROM " + name + " LIMIT 0")) {
      return none.getMetaData().getColumnTypeName(1);
    }
  }

  /** Counts the writes that can be under way at once. None may be now. */
  int connections() {
    return idle.size();
  }

  /** Gives the way in which {@link #add(List)} writes. */
  Writer fastest() {
    return fastest;
  }

  /** Adds rows of distinct items in one transaction. Sorts the list. */
  void add(List<Hit> rows) throws SQLException, InterruptedException {
    add(rows, fastest);
  }

  /** Adds rows in the given way. Sorts the list. */
  void add(List<Hit> rows, Writer writer) throws SQLException, InterruptedException {
    // Writers that all lock rows in one order cannot deadlock, in this process or across several.
    rows.sort(Comparator.naturalOrder());
    Connection connection = idle.take();
    try {
      writer.add(connection, name, rows);
    } finally {
      idle.add(connection);
    }
  }

  /** Sums the counts. No write may be under way. */
  long total() throws SQLException {
    try (var statement = idle.element().createStatement();
        var sum = statement.executeQuery("SELECT sum(hits) FROM " + name)) {
      return sum.next() ? sum.getLong(1) : 0;
    }
  }

  /** Drops the table. No write may be under way. */
  void drop() throws SQLException {
    try (var statement = idle.element().createStatement()) {
      statement.execute("DROP TABLE " + name);
    }
  }

  @Override
  public void close() throws SQLException {
    var connections = new ArrayList<Connection>();
    idle.drainTo(connections);
    closeAll(connections);
  }

  private static void closeAll(List<Connection> connections) throws SQLException {
    for (Connection connection : connections) {
      connection.close();
    }
  }
}
