//! Readers and writers for sonic, oscilloscope, seismic and log files.
