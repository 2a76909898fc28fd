package dev.virga.cluster.ring;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.Maps;
import com.google.common.hash.Hashing;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Which node owns which keys: ARCUS's ketama ring, with 160 points for each node. Immutable. */
public final class Ring {
  public static final Ring EMPTY = new Ring(List.of(), false);

  static final long POSITIONS = 1L << Integer.SIZE;

  private static final int DIGESTS_PER_NODE = 40;
  private static final int OWNER_BITS = Integer.SIZE - 1;
  private static final int DIGEST_BYTES = 16;

  /** The circle is cut into 2^12 sectors, and a lookup starts at its sector's first point. */
  private static final int SECTOR_SHIFT = Integer.SIZE - 12;

  private final List<String> members;
  private final boolean shardKeys;
  private final String id;
  private final String digest;

  /** Ascending, and closed by a copy of the first that lies past the end of the circle. */
  private final long[] points;

  private final int[] owners;
  private final int[] firstPointOfSector = new int[(int) (POSITIONS >>> SECTOR_SHIFT)];

  /** Replication asks for the same few at each step. */
  private final Map<String, Arcs> arcsByMember = new ConcurrentHashMap<>();

  private final Map<String, Placement> placements = new ConcurrentHashMap<>();

  private record Placement(int count, Map<String, String> zones, Map<String, Arcs> backups) {}

  /** Each member is an {@code ip:port}. */
  public Ring(Collection<String> members, boolean shardKeys) {
    this.members = List.copyOf(new TreeSet<>(members));
    this.shardKeys = shardKeys;
    byte[] description = describe(this.members, shardKeys);
    id =
        HexFormat.of()
            .toHexDigits((int) new KetamaHash().of(description, 0, description.length, false));
    digest = digestOf(this.members, shardKeys);
    long[] circle = circleOf(this.members);
    points = new long[circle.length + 1];
    owners = new int[circle.length + 1];
    for (int i = 0; i < circle.length; i++) {
      points[i] = circle[i] >>> OWNER_BITS;
      owners[i] = (int) (circle[i] & Integer.MAX_VALUE);
    }
    points[circle.length] = POSITIONS;
    owners[circle.length] = circle.length == 0 ? -1 : owners[0];
    int point = 0;
    for (int sector = 0; sector < firstPointOfSector.length; sector++) {
      while (points[point] < (long) sector << SECTOR_SHIFT) {
        point++;
      }
      firstPointOfSector[sector] = point;
    }
  }

  /** Sorted as strings. */
  public List<String> members() {
    return members;
  }

  public boolean isEmpty() {
    return members.isEmpty();
  }

  public boolean usesShardKeys() {
    return shardKeys;
  }

  /** The owner's index in {@link #members}, or -1 in an empty ring. */
  public int ownerOf(long position) {
    return owners[pointOf(position)];
  }

  /** The index of who gets a position if its owner leaves. The ring must have another member. */
  public int heirOf(long position) {
    int point = pointOf(position);
    int owner = owners[point];
    while (owners[point] == owner) {
      point = (point + 1) % points.length;
    }
    return owners[point];
  }

  private int pointOf(long position) {
    int point = firstPointOfSector[(int) (position >>> SECTOR_SHIFT)];
    while (points[point] < position) {
      point++;
    }
    return point;
  }

  /** The owner's name. For callers that are not in a hurry; the ring must not be empty. */
  public String ownerOf(byte[] key) {
    return members.get(ownerOf(new KetamaHash().of(key, 0, key.length, shardKeys)));
  }

  /** The positions that a member owns; none for a stranger. */
  public Arcs arcsOf(String member) {
    return members.contains(member)
        ? arcsByMember.computeIfAbsent(member, this::findArcsOf)
        : Arcs.NONE;
  }

  private Arcs findArcsOf(String member) {
    int index = members.indexOf(member);
    Arcs.Builder arcs = new Arcs.Builder();
    for (int point = 0; point < points.length; point++) {
      if (owners[point] == index) {
        addArcOf(point, arcs);
      }
    }
    return arcs.build();
  }

  /** A short name that is the same wherever this ring is built. */
  public String id() {
    return id;
  }

  /** As {@link #id}, but so long that no two rings share it. */
  public String digest() {
    return digest;
  }

  /** The {@link #digest} of the ring of these sorted members, without building it. */
  public static String digestOf(List<String> members, boolean shardKeys) {
    byte[] hash = Hashing.sha256().hashBytes(describe(members, shardKeys)).asBytes();
    return HexFormat.of().formatHex(hash, 0, DIGEST_BYTES);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Ring that
        && members.equals(that.members)
        && shardKeys == that.shardKeys;
  }

  @Override
  public int hashCode() {
    return Objects.hash(members, shardKeys);
  }

  @Override
  public String toString() {
    return members + (shardKeys ? " with shard keys" : "");
  }

  private static byte[] describe(List<String> members, boolean shardKeys) {
    return (shardKeys + " " + members).getBytes(UTF_8);
  }

  /** Each point above its owner's index, ascending. On a tie, the first name wins. */
  private static long[] circleOf(List<String> members) {
    KetamaHash hash = new KetamaHash();
    long[] circle = new long[members.size() * DIGESTS_PER_NODE * KetamaHash.POINTS_PER_DIGEST];
    int count = 0;
    for (int member = 0; member < members.size(); member++) {
      for (int i = 0; i < DIGESTS_PER_NODE; i++) {
        byte[] name = (members.get(member) + "-" + i).getBytes(UTF_8);
        hash.digest(name, 0, name.length);
        for (int point = 0; point < KetamaHash.POINTS_PER_DIGEST; point++) {
          circle[count++] = hash.point(point) << OWNER_BITS | member;
        }
      }
    }
    Arrays.sort(circle);
    int kept = 0;
    for (long point : circle) {
      if (kept == 0 || point >>> OWNER_BITS != circle[kept - 1] >>> OWNER_BITS) {
        circle[kept++] = point;
      }
    }
    return Arrays.copyOf(circle, kept);
  }

  /**
   * Who backs up which of a member's positions: the next {@code count} other members on the ring,
   * and the first outside the member's zone if none of those is. The first of them is the heir.
   *
   * @param zones by member; those that are absent share a zone
   */
  public Map<String, Arcs> backupsOf(String member, int count, Map<String, String> zones) {
    if (!members.contains(member)) {
      return Map.of();
    }
    Placement known = placements.get(member);
    if (known == null || known.count != count || !known.zones.equals(zones)) {
      known = new Placement(count, Map.copyOf(zones), findBackupsOf(member, count, zones));
      placements.put(member, known);
    }
    return known.backups;
  }

  private Map<String, Arcs> findBackupsOf(String member, int count, Map<String, String> zones) {
    int self = members.indexOf(member);
    String zone = zones.getOrDefault(member, "");
    IntPredicate isOutside = other -> !zones.getOrDefault(members.get(other), "").equals(zone);
    boolean anyIsOutside = count > 0 && IntStream.range(0, members.size()).anyMatch(isOutside);
    int wanted = Math.min(count, members.size() - 1);
    Map<String, Arcs.Builder> arcs = new TreeMap<>();
    for (int point = 0; point < points.length; point++) {
      if (owners[point] != self) {
        continue;
      }
      Set<Integer> backups = new HashSet<>();
      boolean needsOutsider = anyIsOutside;
      for (int next = point; backups.size() < wanted || needsOutsider; next++) {
        int other = owners[next % points.length];
        if (other != self && (backups.size() < wanted || isOutside.test(other))) {
          backups.add(other);
          needsOutsider &= !isOutside.test(other);
        }
      }
      for (int backup : backups) {
        addArcOf(point, arcs.computeIfAbsent(members.get(backup), name -> new Arcs.Builder()));
      }
    }
    return Map.copyOf(Maps.transformValues(arcs, Arcs.Builder::build));
  }

  private void addArcOf(int point, Arcs.Builder arcs) {
    arcs.add(point == 0 ? 0 : points[point - 1] + 1, Math.min(points[point] + 1, POSITIONS));
  }
}
