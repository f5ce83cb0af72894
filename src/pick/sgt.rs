//! Picks in pyGIMLi's unified data format: the positions, then a shot, a geophone and a time for each pick.

use super::picks::{Picked, Picks};
use crate::Result;
use crate::error::bail;
use sonolith_waveform::fact;
use std::collections::BTreeSet;

/// Positions are merged to the millimetre.
const PER_METRE: f64 = 1000.0;

/// Gathers picks for pyGIMLi, which reads them from a `.sgt` file.
#[derive(Debug, Clone, Default)]
pub struct Sgt {
    /// The source's and the receiver's position in millimetres, the time and its sigma.
    picks: Vec<(i64, i64, f64, f64)>,
}

impl Sgt {
    /// Adds picks. Their shots must state the positions of source and geophones.
    pub fn add(&mut self, picks: &Picks) -> Result<()> {
        picks.shots.iter().try_for_each(|picked| self.add_shot(picked))
    }

    fn add_shot(&mut self, Picked { origin, shot, picks }: &Picked) -> Result<()> {
        let Some((source, receivers)) = shot.number(fact::SOURCE_X_M).zip(shot.per_channel(fact::RECEIVER_X_M)) else {
            bail!(
                "{}: .sgt needs the positions of source and geophones; give them with \
                 `sonolith convert --set source_x_m=... --set receiver_x_m=...`, or write .csv",
                origin.file.display()
            );
        };
        let rounded = |x_m: f64| (x_m * PER_METRE).round() as i64;
        for (pick, receiver) in picks.iter().zip(receivers) {
            // A ray of no length or no time is invalid in an inversion.
            if let Some(time_s) = pick.time_s.filter(|time_s| *time_s > 0.0 && rounded(source) != rounded(receiver)) {
                self.picks.push((rounded(source), rounded(receiver), time_s, pick.sigma_s.unwrap_or(shot.dt_s())));
            }
        }
        Ok(())
    }

    /// The file's content.
    pub fn text(&self) -> String {
        let places: Vec<i64> =
            self.picks.iter().flat_map(|pick| [pick.0, pick.1]).collect::<BTreeSet<_>>().into_iter().collect();
        let number = |place: &i64| places.partition_point(|other| other < place) + 1;
        let positions: String = places.iter().map(|place| format!("{} 0\n", *place as f64 / PER_METRE)).collect();
        let line =
            |(s, g, time, sigma): &(i64, i64, f64, f64)| format!("{} {} {time:.7} {sigma:.7}\n", number(s), number(g));
        let times: String = self.picks.iter().map(line).collect();
        format!(
            "{} # shot/geophone points\n#x y\n{positions}{} # measurements\n#s g t err\n{times}",
            places.len(),
            self.picks.len()
        )
    }
}
