/** Internal. The commands that concern the node rather than an item. */
@NullMarked
package dev.virga.node.admin;

import org.jspecify.annotations.NullMarked;
