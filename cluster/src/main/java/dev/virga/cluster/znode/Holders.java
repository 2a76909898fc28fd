package dev.virga.cluster.znode;

import static java.util.stream.Collectors.toUnmodifiableSet;

import com.google.common.collect.Sets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import org.apache.zookeeper.ZooDefs.Ids;
import org.apache.zookeeper.ZooDefs.Perms;
import org.apache.zookeeper.data.ACL;
import org.apache.zookeeper.data.Id;

/**
 * Who may change a znode.
 *
 * @param ids ZooKeeper's hashes of their passwords, which it shows only to one of the holders
 */
record Holders(Set<Id> ids) {
  static final Holders ANYONE = new Holders(Set.of(Ids.ANYONE_ID_UNSAFE));

  /** In an ACL that is being written, stands for the writer's own passwords. */
  static final Holders WRITER = new Holders(Set.of(Ids.AUTH_IDS));

  private static final String DIGEST = "digest";
  private static final String HIDDEN_HASH = ":x";

  static Holders of(List<ACL> acl) {
    Set<Id> ids =
        acl.stream()
            .filter(entry -> entry.getPerms() == Perms.ALL)
            .map(ACL::getId)
            .collect(toUnmodifiableSet());
    return ids.contains(Ids.ANYONE_ID_UNSAFE) ? ANYONE : new Holders(ids);
  }

  boolean isAnyone() {
    return equals(ANYONE);
  }

  /** Whether the reader is not one of them, and so cannot tell who they are. */
  boolean areHidden() {
    return ids.stream().anyMatch(id -> isPassword(id) && id.getId().endsWith(HIDDEN_HASH));
  }

  /** ZooKeeper also counts a client's certificate, which is no reason to let it in. */
  Holders passwords() {
    return new Holders(ids.stream().filter(Holders::isPassword).collect(toUnmodifiableSet()));
  }

  boolean overlap(Holders others) {
    return !Collections.disjoint(ids, others.ids);
  }

  Holders plus(Holders others) {
    return new Holders(Set.copyOf(Sets.union(ids, others.ids)));
  }

  Holders among(Holders others) {
    return new Holders(Set.copyOf(Sets.intersection(ids, others.ids)));
  }

  /** Anyone may read, as ARCUS clients must. */
  List<ACL> toAcl(boolean anyoneMayAddChildren) {
    // ZooKeeper asks the list whether it holds null, which List.of would not answer.
    List<ACL> acl = new ArrayList<>();
    ids.forEach(id -> acl.add(new ACL(Perms.ALL, id)));
    if (!isAnyone()) {
      acl.add(
          new ACL(Perms.READ | (anyoneMayAddChildren ? Perms.CREATE : 0), Ids.ANYONE_ID_UNSAFE));
    }
    return acl;
  }

  private static boolean isPassword(Id id) {
    return id.getScheme().equals(DIGEST);
  }
}
