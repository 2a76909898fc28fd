/** Internal. The nodes, as each event loop reaches them. */
@NullMarked
package dev.virga.router.backend;

import org.jspecify.annotations.NullMarked;
