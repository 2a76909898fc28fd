/** Internal. Reads the lines of the shell, and finds the nodes that each is for. */
@NullMarked
package dev.virga.admin.shell;

import org.jspecify.annotations.NullMarked;
