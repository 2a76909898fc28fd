/** The networking that node and router share. Internal: public only for Virga's other modules. */
@NullMarked
package dev.virga.transport;

import org.jspecify.annotations.NullMarked;
