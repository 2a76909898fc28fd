/** Internal. A service's znodes: their paths, formats and ACLs, and the client that reads them. */
@NullMarked
package dev.virga.cluster.znode;

import org.jspecify.annotations.NullMarked;
