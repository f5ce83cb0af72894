//! Levels as the rows of a log.

use super::{Arrival, Level, ShearSource};
use sonolith_moduli::{Moduli, Uncertain};
use sonolith_waveform::units::FOOT_M;
use sonolith_waveform::{Column, Estimate, Table};

/// Travel time is integrated across a gap in Vp no longer than this, and starts again from zero after a longer one.
const LONGEST_GAP_M: f64 = 3.0;

/// The unit of a log's slowness curves.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SlownessUnit {
    /// Microseconds per foot.
    #[default]
    UsPerFoot,
    /// Microseconds per metre.
    UsPerMetre,
}

/// Turns levels into rows, a block at a time and in order of depth.
#[derive(Debug, Clone, Default)]
pub struct LogWriter {
    unit: SlownessUnit,
    crossed_dipoles: bool,
    /// The last depth with a Vp, its slowness, and the travel time down to it.
    travelled: Option<(f64, f64, f64)>,
}

impl LogWriter {
    /// With `crossed_dipoles`, the rows have columns for anisotropy.
    pub fn new(unit: SlownessUnit, crossed_dipoles: bool) -> Self {
        Self { unit, crossed_dipoles, travelled: None }
    }

    /// The rows of the next levels.
    pub fn rows(&mut self, levels: &[Level]) -> Table {
        let curve = |[name, mnemonic, unit, about]: [&str; 4], digits: u8, of: &dyn Fn(usize) -> Option<f64>| {
            let column = Column::numbers(name, (0..levels.len()).map(of));
            column.with_unit(unit).with_curve(mnemonic, about).with_digits(digits)
        };
        let (p, s, st) =
            (|n: usize| levels[n].compressional, |n: usize| levels[n].shear, |n: usize| levels[n].stoneley);
        let velocity = |arrival: Option<Arrival>| Some(arrival?.velocity_m_s());
        let (value, sigma) = (|x: Option<Estimate>| Some(x?.value), |x: Option<Estimate>| Some(x?.sigma));
        let moduli: Vec<Option<Moduli>> = levels.iter().map(Level::moduli).collect();
        let gpa = |n: usize, of: fn(Moduli) -> Uncertain| {
            moduli[n].map(of).map(|x| Estimate::new(x.value / 1e9, x.sigma / 1e9))
        };
        let (suffix, unit, scale) = match self.unit {
            SlownessUnit::UsPerFoot => ("us_ft", "us/ft", 1e6 * FOOT_M),
            SlownessUnit::UsPerMetre => ("us_m", "us/m", 1e6),
        };
        let slowness = |arrival: Option<Arrival>| Some(arrival?.slowness_s_m.value * scale);
        let [dtco, dtsm, dtst] = ["dtco", "dtsm", "dtst"].map(|name| format!("{name}_{suffix}"));
        let times: Vec<Option<f64>> = levels.iter().map(|level| self.travel(level)).collect();

        let mut columns = vec![
            curve(["depth_m", "DEPT", "m", "Depth of the array's midpoint"], 9, &|n| levels[n].depth_m),
            curve(["vp_m_s", "VP", "m/s", "Compressional velocity"], 5, &|n| value(velocity(p(n)))),
            curve(["vp_sigma_m_s", "VP_SD", "m/s", "Its sigma"], 2, &|n| sigma(velocity(p(n)))),
            curve(["vs_m_s", "VS", "m/s", "Shear velocity"], 5, &|n| value(velocity(s(n)))),
            curve(["vs_sigma_m_s", "VS_SD", "m/s", "Its sigma"], 2, &|n| sigma(velocity(s(n)))),
            curve(["vst_m_s", "VST", "m/s", "Stoneley velocity"], 5, &|n| value(velocity(st(n)))),
            curve(["qp", "QP", "", "Compressional quality factor"], 3, &|n| value(levels[n].qp)),
            curve(["qs", "QS", "", "Shear quality factor"], 3, &|n| value(levels[n].qs)),
            curve(["k_gpa", "K", "GPa", "Bulk modulus"], 5, &|n| value(gpa(n, |m| m.k_pa))),
            curve(["mu_gpa", "MU", "GPa", "Shear modulus"], 5, &|n| value(gpa(n, |m| m.mu_pa))),
            curve(["e_gpa", "YME", "GPa", "Young's modulus"], 5, &|n| value(gpa(n, |m| m.e_pa))),
            curve(["poisson", "PR", "", "Poisson's ratio"], 4, &|n| Some(levels[n].poisson()?.value)),
            Column::text("flag", levels.iter().map(|level| level.flags.to_string())),
            curve(["density_kg_m3", "RHOB", "kg/m3", "Bulk density, as given"], 5, &|n| levels[n].density_kg_m3),
            curve([&dtco, "DTCO", unit, "Compressional slowness"], 5, &|n| slowness(p(n))),
            curve([&dtsm, "DTSM", unit, "Shear slowness"], 5, &|n| slowness(s(n))),
            curve([&dtst, "DTST", unit, "Stoneley slowness"], 5, &|n| slowness(st(n))),
            curve(["vp_vs", "VPVS", "", "Vp over Vs"], 4, &|n| Some(slowness(s(n))? / slowness(p(n))?)),
            curve(["itt_ms", "ITT", "ms", "Integrated one-way travel time"], 7, &|n| Some(times[n]? * 1e3)),
            curve(["p_coherence", "CHP", "", "Compressional coherence"], 3, &|n| Some(p(n)?.coherence)),
            curve(["s_coherence", "CHS", "", "Shear coherence"], 3, &|n| Some(s(n)?.coherence)),
            curve(["st_coherence", "CHST", "", "Stoneley coherence"], 3, &|n| Some(st(n)?.coherence)),
            curve(["vs_monopole_m_s", "VS_MONO", "m/s", "Refracted shear"], 5, &|n| {
                value(velocity(levels[n].refracted_shear))
            }),
            curve(["vst_sigma_m_s", "VST_SD", "m/s", "Sigma of Stoneley velocity"], 2, &|n| sigma(velocity(st(n)))),
            curve(["vst_frequency_hz", "FST", "Hz", "Frequency of Stoneley velocity"], 3, &|n| {
                Some(st(n)?.frequency_hz)
            }),
            curve(["qp_sigma", "QP_SD", "", "Sigma of Qp"], 2, &|n| sigma(levels[n].qp)),
            curve(["qs_sigma", "QS_SD", "", "Sigma of Qs"], 2, &|n| sigma(levels[n].qs)),
            curve(["k_sigma_gpa", "K_SD", "GPa", "Sigma of bulk modulus"], 2, &|n| sigma(gpa(n, |m| m.k_pa))),
            curve(["mu_sigma_gpa", "MU_SD", "GPa", "Sigma of shear modulus"], 2, &|n| sigma(gpa(n, |m| m.mu_pa))),
            curve(["e_sigma_gpa", "YME_SD", "GPa", "Sigma of Young's modulus"], 2, &|n| sigma(gpa(n, |m| m.e_pa))),
            curve(["poisson_sigma", "PR_SD", "", "Sigma of Poisson's ratio"], 2, &|n| Some(levels[n].poisson()?.sigma)),
        ];
        if self.crossed_dipoles {
            let pair = |n: usize| levels[n].anisotropy;
            let percent = |n: usize| {
                pair(n).map(|x| 200.0 * (x.fast_m_s.value - x.slow_m_s.value) / (x.fast_m_s.value + x.slow_m_s.value))
            };
            columns.extend([
                curve(["vs_fast_m_s", "VS_FAST", "m/s", "Fast shear velocity"], 5, &|n| Some(pair(n)?.fast_m_s.value)),
                curve(["vs_slow_m_s", "VS_SLOW", "m/s", "Slow shear velocity"], 5, &|n| Some(pair(n)?.slow_m_s.value)),
                curve(["vs_slow_sigma_m_s", "VS_SLOW_SD", "m/s", "Its sigma"], 2, &|n| Some(pair(n)?.slow_m_s.sigma)),
                curve(["fast_azimuth_deg", "FSA", "deg", "Fast shear, from the tool's x"], 4, &|n| {
                    pair(n)?.fast_azimuth_deg
                }),
                curve(["anisotropy_percent", "ANI", "percent", "Shear anisotropy"], 3, &percent),
            ]);
        }
        let source = |level: &Level| match level.shear_source {
            Some(ShearSource::Dipole) => "dipole",
            Some(ShearSource::Monopole) => "monopole",
            None => "",
        };
        columns.extend([
            curve(["flag_code", "FLAG", "", "Sum of the flags' codes; 0 can be trusted"], 10, &|n| {
                Some(levels[n].flags.code().into())
            }),
            curve(["remark_code", "REMARK", "", "Sum of the remarks' codes"], 10, &|n| {
                Some(levels[n].remarks.code().into())
            }),
            Column::text("vs_source", levels.iter().map(source)),
            Column::text("remark", levels.iter().map(|level| level.remarks.to_string())),
        ]);
        Table::new("sonic", columns)
    }

    fn travel(&mut self, level: &Level) -> Option<f64> {
        let (depth_m, slowness) = (level.depth_m?, level.compressional?.slowness_s_m.value);
        let last = self.travelled.filter(|(above_m, ..)| depth_m - above_m <= LONGEST_GAP_M);
        let time_s =
            last.map_or(0.0, |(above_m, above, time_s)| time_s + 0.5 * (above + slowness) * (depth_m - above_m));
        self.travelled = Some((depth_m, slowness, time_s));
        Some(time_s)
    }
}
