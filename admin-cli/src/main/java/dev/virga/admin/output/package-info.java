/** Internal. What an operator sees and is asked: tables, JSON and errors. */
@NullMarked
package dev.virga.admin.output;

import org.jspecify.annotations.NullMarked;
