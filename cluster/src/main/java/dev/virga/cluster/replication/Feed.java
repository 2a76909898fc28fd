package dev.virga.cluster.replication;

import dev.virga.cluster.ring.Arcs;

/**
 * An owner's stream of changes to one backup. Arcs are first streamed, then counted, which means
 * that replies wait for the backup, and then filled. A feed that breaks is counted until it is
 * closed.
 */
public interface Feed {
  /** Unique, and as text later than those of the owner's earlier feeds. */
  String id();

  String backup();

  /** Of the backup's {@link SyncRecord}. */
  String recordId();

  Arcs streamed();

  /** The counted arcs of which the backup has confirmed all earlier items. */
  Arcs filled();

  boolean isBroken();

  /** Starts to stream these too, and to fill them. Only while all that is streamed is filled. */
  void widen(Arcs more);

  void narrow(Arcs kept);

  /** Lets the replies go that wait for it. */
  void close();
}
