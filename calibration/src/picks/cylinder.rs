//! Elastic waves in a core between end caps, by finite differences.
//!
//! Motion of azimuthal order m is (U cos mθ, V sin mθ, W cos mθ): m = 0 for a P transducer and 1 for a shear one.
//! Velocities and stresses lie on a staggered grid, with
//! differences of fourth order along the axis and second order across it. The forces are the transposes of the
//! strains, so the scheme conserves energy. The grid's step is the unit of length, and the rock's Vs that of speed.

use crate::draw::Draw;
use sonolith_processing::trace::Trace;

/// Cells to a shear wavelength at the nominal frequency. Along the axis, twice that frequency is 0.2 % slow.
const CELLS_PER_WAVELENGTH: f64 = 14.0;
/// The share of a cell that the fastest wave crosses in a step. Above about 0.47 the axis is unstable.
const COURANT: f64 = 0.42;
/// The cells of oil around the core, and of backing behind each transducer. Both absorb.
const MARGINS: (usize, usize) = (8, 30);
/// The source is a Gaussian with this sigma in periods: short enough to pass three times the nominal frequency.
pub(super) const SOURCE_SIGMA: f64 = 0.06;

/// An isotropic material.
#[derive(Clone, Copy)]
struct Material {
    density: f64,
    vp: f64,
    vs: f64,
}

/// A core in its holder. Lengths are in cells.
pub(super) struct Core {
    rock: Material,
    cap: Material,
    oil: Material,
    radius: usize,
    length: usize,
    cap_length: usize,
    transducer_radius: usize,
    quality: f64,
}

impl Core {
    /// Cores of 25 to 50 mm by 20 to 100 mm at about 0.15 to 0.8 MHz, between aluminium, titanium, steel or plastic.
    pub(super) fn draw(draw: &mut Draw) -> Self {
        let vs_m_s = draw.uniform(1500.0, 3500.0);
        let scaled =
            |density: f64, vp: f64, vs: f64| Material { density: density / 2400.0, vp: vp / vs_m_s, vs: vs / vs_m_s };
        let caps = [scaled(2700.0, 6320.0, 3130.0), scaled(4430.0, 6100.0, 3120.0), scaled(7850.0, 5900.0, 3200.0)];
        let rock = Material { density: 1.0, vp: draw.uniform(1.48, 2.2), vs: 1.0 };
        let radius = CELLS_PER_WAVELENGTH * draw.log_uniform(0.8, 4.0);
        Self {
            rock,
            // With no cap, the transducer's own face is much like the rock.
            cap: caps.get(draw.count(0, 3)).copied().unwrap_or(rock),
            oil: scaled(if draw.chance(0.7) { 880.0 } else { 60.0 }, 1400.0, 0.0),
            radius: radius as usize,
            length: (2.0 * radius * draw.uniform(0.8, 2.8)).min(14.0 * CELLS_PER_WAVELENGTH) as usize,
            cap_length: (radius * draw.uniform(0.2, 2.2)).max(3.0) as usize,
            transducer_radius: (radius * draw.uniform(0.3, 1.0)) as usize,
            quality: draw.log_uniform(15.0, 300.0),
        }
    }

    /// The time along the axis from one transducer to the other, and the part of it in the rock, in periods.
    pub(super) fn travel(&self, order: usize) -> (f64, f64) {
        let speed = |material: Material| CELLS_PER_WAVELENGTH * if order == 0 { material.vp } else { material.vs };
        let in_rock = self.length as f64 / speed(self.rock);
        (in_rock + 2.0 * self.cap_length as f64 / speed(self.cap), in_rock)
    }

    /// The mean velocity of the receiver's face after a Gaussian force on the source's at time zero.
    pub(super) fn response(&self, order: usize, periods: f64) -> Trace {
        let mut grid = Grid::new(self, order);
        let dt = f64::from(grid.dt) / CELLS_PER_WAVELENGTH;
        let planes = (MARGINS.1, MARGINS.1 + 2 * self.cap_length + self.length);
        let mut response = Trace::new(-4.0 * SOURCE_SIGMA, dt, vec![0.0; (periods / dt) as usize]);
        for step in 0..response.values.len() {
            let force = (-0.5 * (response.time_s(step as f64 - 0.5) / SOURCE_SIGMA).powi(2)).exp() as f32;
            pulp::Arch::new().dispatch(&mut grid);
            for ring in 0..self.transducer_radius {
                let Rings { u, v, w, .. } = &mut grid.fields;
                let (inner, middle) = (ring as f32, ring as f32 + 0.5);
                let face = if order == 0 {
                    w[ring][planes.0] += force;
                    middle * w[ring][planes.1]
                } else {
                    u[ring][planes.0] += force;
                    v[ring][planes.0] -= force;
                    inner * u[ring][planes.1] - middle * v[ring][planes.1]
                };
                response.values[step] += f64::from(face);
            }
        }
        response
    }
}

/// A quantity on each ring, along the axis.
type Field = Vec<Vec<f32>>;

/// Velocities and stresses. U, σrθ and σrz lie on the inner edge of a ring, the others in its middle. W, σrz and σθz
/// lie half a cell farther along the axis.
struct Rings {
    u: Field,
    v: Field,
    w: Field,
    rr: Field,
    tt: Field,
    zz: Field,
    rt: Field,
    rz: Field,
    tz: Field,
}

struct Grid {
    fields: Rings,
    order: f32,
    dt: f32,
    /// The time step over the density, for U, V and W.
    buoyancy: [Field; 3],
    /// The time step times λ.
    lambda: Field,
    /// The time step times μ, for the normal stresses, σrθ, σrz and σθz.
    mu: [Field; 4],
    /// What is left of a velocity after a step's absorption.
    kept: Field,
}

/// The difference along the axis, half a cell before index `j`.
#[inline(always)]
fn along(x: &[f32], j: usize) -> f32 {
    9.0 / 8.0 * (x[j] - x[j - 1]) - (x[j + 1] - x[j - 2]) / 24.0
}

/// One step of time.
impl pulp::WithSimd for &mut Grid {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        let rings = self.kept.len() - 1;
        for (u, v) in self.fields.u[0].iter_mut().zip(&self.fields.v[0]) {
            // The axis moves as one point.
            *u = -self.order * v;
        }
        for ring in 0..rings {
            self.strain(ring);
        }
        for ring in 0..rings {
            self.accelerate(ring);
        }
    }
}

impl Grid {
    fn new(core: &Core, order: usize) -> Self {
        let (rings, cells) = (core.radius + MARGINS.0, core.length + 2 * (core.cap_length + MARGINS.1));
        let dt = COURANT / core.rock.vp.max(core.cap.vp);
        let in_rock = MARGINS.1 + core.cap_length..MARGINS.1 + core.cap_length + core.length;
        let material = |i: usize, j: usize| match (i < core.radius, in_rock.contains(&j)) {
            (false, _) => core.oil,
            (true, true) => core.rock,
            (true, false) => core.cap,
        };
        let field = |at: &dyn Fn(usize, usize) -> f64| -> Field {
            (0..=rings).map(|i| (0..cells).map(|j| at(i, j) as f32).collect()).collect()
        };
        // A place between cells takes their mean density and the harmonic mean of their rigidities.
        let around = |i: usize, j: usize, (inward, onward): (usize, usize)| {
            [(i, j), (i.saturating_sub(inward), j), (i, j + onward), (i.saturating_sub(inward), j + onward)]
                .map(|(i, j)| material(i, j))
        };
        let rigidity = |material: Material| material.density * material.vs.powi(2);
        let buoyancy = |shift| field(&|i, j| 4.0 * dt / around(i, j, shift).iter().map(|m| m.density).sum::<f64>());
        let mu =
            |shift| field(&|i, j| 4.0 * dt / around(i, j, shift).iter().map(|m| rigidity(*m).recip()).sum::<f64>());
        let absorption = |i: usize, j: usize| {
            let into_oil = i.saturating_sub(core.radius + 1) as f64 / MARGINS.0 as f64;
            let into_backing = MARGINS.1.saturating_sub(2 + j.min(cells - j)) as f64 / MARGINS.1 as f64;
            let rock = f64::from(in_rock.contains(&j)) * std::f64::consts::TAU / CELLS_PER_WAVELENGTH / core.quality;
            rock + 1.5 * core.oil.vp * into_oil.powi(2) + 0.5 * core.cap.vp * into_backing.powi(2)
        };
        let zero = || field(&|_, _| 0.0);
        Self {
            fields: Rings {
                u: zero(),
                v: zero(),
                w: zero(),
                rr: zero(),
                tt: zero(),
                zz: zero(),
                rt: zero(),
                rz: zero(),
                tz: zero(),
            },
            order: order as f32,
            dt: dt as f32,
            buoyancy: [(1, 0), (0, 0), (0, 1)].map(buoyancy),
            lambda: field(&|i, j| {
                dt * (material(i, j).density * material(i, j).vp.powi(2) - 2.0 * rigidity(material(i, j)))
            }),
            mu: [(0, 0), (1, 0), (1, 1), (0, 1)].map(mu),
            kept: field(&|i, j| (-dt * absorption(i, j)).exp()),
        }
    }

    /// Hooke's law on one ring.
    #[inline(always)]
    fn strain(&mut self, i: usize) {
        let (m, n, Rings { u, v, w, rr, tt, zz, rt, rz, tz }) = (self.order, self.kept[0].len(), &mut self.fields);
        let (over_middle, over_edge) = ((i as f32 + 0.5).recip(), (i as f32).recip());
        let (inner, outer, v_in, w_in) =
            (&u[i][..n], &u[i + 1][..n], &v[i.saturating_sub(1)][..n], &w[i.saturating_sub(1)][..n]);
        let (v, w, lambda) = (&v[i][..n], &w[i][..n], &self.lambda[i][..n]);
        let [mu, mu_rt, mu_rz, mu_tz] = self.mu.each_ref().map(|mu| &mu[i][..n]);
        let [rr, tt, zz, rt, rz, tz] = [rr, tt, zz, rt, rz, tz].map(|stress| &mut stress[i][..n]);
        for j in 2..n - 2 {
            let radial = outer[j] - inner[j];
            let hoop = (0.5 * (outer[j] + inner[j]) + m * v[j]) * over_middle;
            let axial = along(w, j);
            let pressure = lambda[j] * (radial + hoop + axial);
            rr[j] += pressure + 2.0 * mu[j] * radial;
            tt[j] += pressure + 2.0 * mu[j] * hoop;
            zz[j] += pressure + 2.0 * mu[j] * axial;
        }
        for j in 2..n - 2 {
            tz[j] += mu_tz[j] * (along(v, j + 1) - m * w[j] * over_middle);
        }
        if i > 0 {
            for j in 2..n - 2 {
                rt[j] += mu_rt[j] * (v[j] - v_in[j] - (0.5 * (v[j] + v_in[j]) + m * inner[j]) * over_edge);
                rz[j] += mu_rz[j] * (along(inner, j + 1) + w[j] - w_in[j]);
            }
        }
    }

    /// Newton's law on one ring.
    #[inline(always)]
    fn accelerate(&mut self, i: usize) {
        let (m, n, Rings { u, v, w, rr, tt, zz, rt, rz, tz }) = (self.order, self.kept[0].len(), &mut self.fields);
        let (edge, middle) = (i as f32, i as f32 + 0.5);
        let (over_edge, over_middle) = (edge.recip(), middle.recip());
        let [rr_in, tt_in] = [&rr, &tt].map(|stress| &stress[i.saturating_sub(1)][..n]);
        let [rt_out, rz_out] = [&rt, &rz].map(|stress| &stress[i + 1][..n]);
        let [rr, tt, zz, rt, rz, tz] = [&rr, &tt, &zz, &rt, &rz, &tz].map(|stress| &stress[i][..n]);
        let [u, v, w] = [u, v, w].map(|velocity| &mut velocity[i][..n]);
        let ([for_u, for_v, for_w], kept) = (self.buoyancy.each_ref().map(|field| &field[i][..n]), &self.kept[i][..n]);
        // On the first ring V also carries the force on the axis.
        let on_axis = if i == 0 { 0.5 * m } else { 0.0 };
        for j in 2..n - 2 {
            let across = (edge + 1.5) * rt_out[j] - (edge - 0.5) * rt[j] - m * tt[j] - on_axis * (rr[j] - tt[j]);
            v[j] = kept[j] * v[j] + for_v[j] * (across * over_middle + along(tz, j));
        }
        for j in 2..n - 2 {
            let across = (edge + 1.0) * rz_out[j] - edge * rz[j] + m * tz[j];
            w[j] = kept[j] * w[j] + for_w[j] * (across * over_middle + along(zz, j + 1));
        }
        if i > 0 {
            for j in 2..n - 2 {
                let across = middle * rr[j] - (middle - 1.0) * rr_in[j] - 0.5 * (tt[j] + tt_in[j]) + m * rt[j];
                u[j] = kept[j] * u[j] + for_u[j] * (across * over_edge + along(rz, j));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn uniform(radius: usize, length: usize) -> Core {
        let rock = Material { density: 1.0, vp: 3f64.sqrt(), vs: 1.0 };
        let oil = Material { density: 1e-3, vp: 0.5, vs: 0.0 };
        Core { rock, cap: rock, oil, radius, length, cap_length: 3, transducer_radius: radius, quality: 1e9 }
    }

    fn time_of_peak(trace: &Trace) -> f64 {
        trace.time_s((0..trace.values.len()).max_by(|a, b| trace.values[*a].total_cmp(&trace.values[*b])).unwrap() as f64)
    }

    #[test]
    fn a_wide_core_carries_plane_waves_at_their_speeds() {
        for order in [0, 1] {
            let core = uniform(120, 30);
            assert!((time_of_peak(&core.response(order, 3.2)) - core.travel(order).0).abs() < 0.04, "{order}");
        }
    }

    #[test]
    fn a_thin_rod_carries_long_waves_at_the_speed_of_youngs_modulus() {
        let (core, youngs_speed) = (uniform(2, 400), 2.5f64.sqrt());
        let mut response = core.response(0, 22.0);
        for _ in 0..2 {
            super::super::filters::low_pass(&mut response.values, 0.7 / response.dt_s);
            response.values.reverse();
        }
        assert!((406.0 / CELLS_PER_WAVELENGTH / time_of_peak(&response) / youngs_speed - 1.0).abs() < 0.01);
    }
}
