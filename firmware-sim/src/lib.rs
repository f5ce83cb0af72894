//! Simulated instruments: the device side of each protocol, its physics and its faults.
