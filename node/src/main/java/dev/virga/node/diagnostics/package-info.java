/** Internal. What an operator can switch on to look into a node. */
@NullMarked
package dev.virga.node.diagnostics;

import org.jspecify.annotations.NullMarked;
