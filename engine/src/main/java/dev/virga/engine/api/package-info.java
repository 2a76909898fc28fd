/**
 * What a store can do, and the value types it does it with. Codecs and the router know this package
 * and nothing else of the engine.
 */
@NullMarked
package dev.virga.engine.api;

import org.jspecify.annotations.NullMarked;
