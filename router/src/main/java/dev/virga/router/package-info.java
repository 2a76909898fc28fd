/** Makes a cluster look like one large node: it routes, fans out and merges. */
@NullMarked
package dev.virga.router;

import org.jspecify.annotations.NullMarked;
