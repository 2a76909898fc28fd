package dev.virga.transport.serve;

/** A listener's figures. All but the open connections run from its start. */
public record TrafficStats(
    int openConnections,
    long totalConnections,
    long rejectedConnections,
    long bytesRead,
    long bytesWritten) {}
