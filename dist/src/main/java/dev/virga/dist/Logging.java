package dev.virga.dist;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.encoder.PatternLayoutEncoder;
import ch.qos.logback.classic.spi.Configurator;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.ConsoleAppender;
import ch.qos.logback.core.spi.ContextAwareBase;
import dev.virga.cluster.membership.NodeMembership;
import java.util.Objects;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sends the log to standard error. In code, since parsing XML would slow every start. */
public final class Logging extends ContextAwareBase implements Configurator {
  @Override
  public ExecutionStatus configure(LoggerContext context) {
    if (System.getProperty("logback.configurationFile") != null) {
      return ExecutionStatus.INVOKE_NEXT_IF_ANY;
    }
    PatternLayoutEncoder encoder = new PatternLayoutEncoder();
    encoder.setContext(context);
    encoder.setPattern("%d{yyyy-MM-dd HH:mm:ss.SSS} %-5level %logger{0}: %msg%n");
    encoder.start();
    ConsoleAppender<ILoggingEvent> appender = new ConsoleAppender<>();
    appender.setContext(context);
    appender.setTarget("System.err");
    appender.setEncoder(encoder);
    appender.start();

    String asked = Objects.toString(System.getenv("VIRGA_LOG_LEVEL"), "").strip();
    Level level = Level.toLevel(asked.replaceFirst("(?i)^warning$", "warn"), null);
    boolean unknown = level == null && !asked.isEmpty();
    level = level == null ? Level.INFO : level;
    boolean debugging = !level.isGreaterOrEqual(Level.INFO);
    context.getLogger(Logger.ROOT_LOGGER_NAME).addAppender(appender);
    context.getLogger(Logger.ROOT_LOGGER_NAME).setLevel(Level.WARN);
    context.getLogger("dev.virga").setLevel(level);
    // They log a stack trace for each attempt to connect. Virga says in one line what matters.
    context.getLogger("org.apache.zookeeper").setLevel(debugging ? Level.INFO : Level.OFF);
    context.getLogger("org.apache.zookeeper.server").setLevel(debugging ? Level.INFO : Level.ERROR);
    context.getLogger("org.apache.curator").setLevel(debugging ? Level.INFO : Level.OFF);
    if (!debugging) {
      reportQuorumTlsFaults(context);
    }
    if (unknown) {
      context
          .getLogger(Logging.class)
          .warn("VIRGA_LOG_LEVEL must be error, warn, info, debug or trace; using info");
    }
    return ExecutionStatus.DO_NOT_INVOKE_NEXT_IF_ANY;
  }

  /** Nodes that share a process with a router would each repeat what it says of the ring. */
  static void leaveTheRingToTheRouter() {
    if (LoggerFactory.getLogger(NodeMembership.class) instanceof ch.qos.logback.classic.Logger nodes
        && nodes.getEffectiveLevel().equals(Level.INFO)) {
      nodes.setLevel(Level.WARN);
    }
  }

  private static void reportQuorumTlsFaults(LoggerContext context) {
    QuorumTlsFaults faults = new QuorumTlsFaults();
    faults.setContext(context);
    faults.start();
    var elections = context.getLogger("org.apache.zookeeper.server.quorum.QuorumCnxManager");
    elections.setLevel(Level.WARN);
    elections.setAdditive(false);
    elections.addAppender(faults);
  }
}
