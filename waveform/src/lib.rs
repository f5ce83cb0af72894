//! Shots, streams, quantities with units and result tables.
