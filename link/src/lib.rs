//! Codec of the open link protocol for sonic tools, without std.
