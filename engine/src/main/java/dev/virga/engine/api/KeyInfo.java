package dev.virga.engine.api;

/** An item as a scan lists it. The key is a copy; the expiry is never, sticky, or the time left. */
public record KeyInfo(Slice key, ItemType type, Expiry expiry, long bytes) {}
