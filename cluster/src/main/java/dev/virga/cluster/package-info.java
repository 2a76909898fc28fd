/** The ring, and membership in ZooKeeper. Internal: public only for Virga's other modules. */
@NullMarked
package dev.virga.cluster;

import org.jspecify.annotations.NullMarked;
