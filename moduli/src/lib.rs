//! Elastic moduli and rock-physics models.
