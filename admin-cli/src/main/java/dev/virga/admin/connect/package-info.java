/** Internal. Reaches a service and its nodes. */
@NullMarked
package dev.virga.admin.connect;

import org.jspecify.annotations.NullMarked;
