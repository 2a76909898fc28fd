package dev.virga.transport.security;

import com.google.common.base.CharMatcher;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The blocks of a PEM file, however they are indented or wrapped, and whatever lies between. */
final class PemFile {
  private static final Pattern BEGIN = Pattern.compile("-----BEGIN ([A-Z0-9 ]{1,40})-----");

  /** What stands between a BEGIN and its END. */
  record Block(String label, String body) {}

  private final String role;
  private final Path path;
  private final List<Block> blocks = new ArrayList<>();

  /** {@code role} is for messages, such as "the TLS key". */
  PemFile(String role, Path path) throws IOException {
    this.role = role;
    this.path = path;
    String text;
    try {
      text = TextFiles.read(path);
    } catch (IOException e) {
      throw fault(e.getMessage() + "; check the path and its permissions");
    }
    for (Matcher begin = BEGIN.matcher(text); begin.find(); ) {
      int end = text.indexOf("-----END " + begin.group(1) + "-----", begin.end());
      if (end < 0) {
        throw fault("its " + begin.group(1) + " has no END line; copy the whole file again");
      }
      blocks.add(new Block(begin.group(1), text.substring(begin.end(), end)));
      begin.region(end, text.length());
    }
    if (blocks.isEmpty()) {
      throw fault(
          text.isBlank()
              ? "it is empty"
              : "it is not PEM, which has a -----BEGIN line; convert DER or PKCS#12 with openssl");
    }
  }

  Path path() {
    return path;
  }

  /** At least one, in the file's order. */
  List<X509Certificate> certificates() throws IOException {
    List<X509Certificate> certificates = new ArrayList<>();
    for (Block block : blocksOf("CERTIFICATE")) {
      try {
        certificates.add(
            (X509Certificate)
                CertificateFactory.getInstance("X.509")
                    .generateCertificate(new ByteArrayInputStream(decode(block))));
      } catch (CertificateException e) {
        throw damaged(block);
      }
    }
    return certificates;
  }

  /** The first, if there are several. */
  Block privateKey() throws IOException {
    return blocksOf("PRIVATE KEY").get(0);
  }

  byte[] decode(Block block) throws IOException {
    try {
      return Base64.getDecoder().decode(CharMatcher.whitespace().removeFrom(block.body()));
    } catch (IllegalArgumentException e) {
      throw damaged(block);
    }
  }

  IOException damaged(Block block) {
    return fault("a " + block.label() + " in it is damaged; copy the file again");
  }

  IOException fault(String causeAndFix) {
    return new IOException("cannot use " + role + " " + path + ": " + causeAndFix);
  }

  private List<Block> blocksOf(String kind) throws IOException {
    List<Block> found = blocks.stream().filter(block -> block.label().endsWith(kind)).toList();
    if (found.isEmpty()) {
      throw fault(
          "it has a " + blocks.get(0).label() + " but no " + kind + "; give the file that has it");
    }
    return found;
  }
}
