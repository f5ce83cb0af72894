//! First breaks, semblance, phase velocity and Q from sonic waveforms.
