package dev.virga.dist;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxy;
import ch.qos.logback.core.AppenderBase;
import java.util.HashSet;
import java.util.Set;
import javax.net.ssl.SSLHandshakeException;
import org.slf4j.LoggerFactory;

/**
 * Picks the failed handshakes out of the warnings of ZooKeeper's elections, which are too many to
 * show. Otherwise an ensemble with a wrong certificate would just never be ready. Errors are passed
 * on.
 */
final class QuorumTlsFaults extends AppenderBase<ILoggingEvent> {
  private static final int MAX_REMEMBERED = 100;

  private final Set<String> reported = new HashSet<>();

  @Override
  protected void append(ILoggingEvent event) {
    if (event.getLevel().isGreaterOrEqual(Level.ERROR)) {
      LoggerFactory.getLogger(Ensemble.class)
          .error(
              "{}{}",
              event.getFormattedMessage(),
              event.getThrowableProxy() == null
                  ? ""
                  : ": " + event.getThrowableProxy().getMessage());
    } else if (event.getThrowableProxy() instanceof ThrowableProxy proxy
        && proxy.getThrowable() instanceof SSLHandshakeException fault
        && reported.size() < MAX_REMEMBERED
        && reported.add(String.valueOf(fault.getMessage()))) {
      LoggerFactory.getLogger(Ensemble.class)
          .error(
              "TLS within the ensemble fails ({}); each server's certificate must come from --zk-tls-ca, and hold its name in --ensemble",
              fault.getMessage());
    }
  }
}
