//! Acquisition runs: drivers on their threads, bounded channels, durable storage and replay.
