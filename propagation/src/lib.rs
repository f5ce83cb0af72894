//! Wave physics: borehole modes, constant Q and the speed of sound in water.
