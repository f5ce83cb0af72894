//! The only code that moves a pump's set point: never past the limit, and never faster than the ramp.

use super::{Ending, Plan};
use crate::{Error, Result};
use sonolith_drivers::{Pump, Stop};
use std::time::Duration;

/// The time between set points, which is long enough for four exchanges at 9600 baud.
const TICK_S: f64 = 0.5;
/// The shortest tick on the wall's clock, when the plan's runs fast.
const LEAST_WALL_TICK_S: f64 = 0.002;
/// The ramp waits for a pump that is this many ticks behind, or the pressure would jump when it caught up.
const LAG_TICKS: f64 = 10.0;
/// Restarts of the pump that one run puts up with.
const MOST_RESTARTS: usize = 50;

pub(super) struct Loading<'a> {
    plan: &'a Plan,
    pump: Pump,
    stop: &'a Stop,
    /// `None` until the pump is under control.
    set_pa: Option<f64>,
    restarts: usize,
}

impl<'a> Loading<'a> {
    pub(super) fn new(plan: &'a Plan, pump: Pump, stop: &'a Stop) -> Self {
        Self { plan, pump, stop, set_pa: None, restarts: 0 }
    }

    /// Moves the set point towards a goal by at most `most_pa`, and gives the set point and the measured pressure.
    fn steer(&mut self, goal_pa: f64, most_pa: f64) -> Result<(f64, f64)> {
        if let Some(set_pa) = self.set_pa {
            let next_pa = goal_pa.clamp(set_pa - most_pa, set_pa + most_pa);
            if let Some(measured_pa) = self.pump.steer(next_pa)? {
                self.set_pa = Some(next_pa);
                return Ok((next_pa, measured_pa));
            }
            self.restarts += 1;
            if self.restarts > MOST_RESTARTS {
                return Err(Error::Plan("the pump keeps restarting; check its power".into()));
            }
        }
        let measured_pa = *self.set_pa.insert(self.pump.take_control()?);
        Ok((measured_pa, measured_pa))
    }

    /// The pressure now, if it is still that of this step.
    pub(super) fn measure(&mut self, goal_pa: f64) -> Result<Option<f64>> {
        let (set_pa, measured_pa) = self.steer(goal_pa, 0.0)?;
        Ok((set_pa == goal_pa && (measured_pa - goal_pa).abs() <= self.plan.tolerance_pa).then_some(measured_pa))
    }

    /// Ramps to a pressure, and returns once it has stayed within the tolerance for `steady_s`.
    pub(super) fn settle(&mut self, goal_pa: f64, steady_s: f64) -> Result<()> {
        let Plan { ramp_pa_s, tolerance_pa, give_up_s, speed, .. } = *self.plan;
        let tick_s = TICK_S.max(LEAST_WALL_TICK_S * speed);
        let (mut set_pa, mut measured_pa) = self.steer(goal_pa, 0.0)?;
        let (mut steady_for_s, mut waited_s) = (0.0, 0.0);
        loop {
            let is_there = set_pa == goal_pa && (measured_pa - goal_pa).abs() <= tolerance_pa;
            if is_there && steady_for_s >= steady_s {
                return Ok(());
            }
            if waited_s > give_up_s + steady_s + LAG_TICKS * tick_s {
                let (measured, set) = (measured_pa / 1e6, set_pa / 1e6);
                let remedy = "look for a leak, or raise `tolerance` or `give_up_after`";
                return Err(Error::Plan(format!(
                    "the pressure is {measured:.3} MPa and will not settle at {set:.3} MPa; {remedy}"
                )));
            }
            // A step is earned by the wait before it, so a slow line only makes the ramp slower.
            self.stop.sleep(Duration::from_secs_f64(tick_s / speed))?;
            let keeps_up = (measured_pa - set_pa).abs() <= tolerance_pa + LAG_TICKS * tick_s * ramp_pa_s;
            steady_for_s = if is_there { steady_for_s + tick_s } else { 0.0 };
            waited_s += if keeps_up && set_pa != goal_pa { 0.0 } else { tick_s };
            (set_pa, measured_pa) = self.steer(goal_pa, if keeps_up { ramp_pa_s * tick_s } else { 0.0 })?;
        }
    }

    /// Does what the plan says at its end, and tells how the pump is left.
    pub(super) fn end(&mut self, ending: Ending, tell: &dyn Fn(&str)) {
        let Some(set_pa) = self.set_pa else { return tell("the pump was not brought under control; check its panel") };
        let done = match ending {
            Ending::Hold => {
                return tell(&format!("the pump is left as it is, with a set point of {:.3} MPa", set_pa / 1e6));
            }
            Ending::Stop => Ok(()),
            Ending::Release => {
                tell("releasing the pressure; Ctrl-C holds it where it is");
                let was_stopped = self.stop.is_set();
                self.stop.clear();
                let released = self.settle(0.0, 0.0);
                if was_stopped {
                    self.stop.set();
                }
                released
            }
        };
        match done.and_then(|()| Ok(self.pump.stop()?)) {
            Ok(()) => tell("the pump is stopped"),
            Err(error) if error.is_stop() => self.end(Ending::Hold, tell),
            Err(error) => tell(&format!("the pump may still be under pressure: {error}")),
        }
    }
}
