//! Drivers for sonic tools, oscilloscopes, pulsers and pumps over serial and TCP.
