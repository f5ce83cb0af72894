//! Why a pump cannot go on, and how its readings show it.

use sonolith_drivers::{Pump, PumpState};

/// An unloaded cell reads no more than this: the lowest set point, and a gauge that is 0.1 MPa off, with room.
pub(super) const REST_PA: f64 = 0.25e6;
/// A running pump does not lose this share of the pressure that it has reached, unless fluid escapes.
const LOST_SHARE: f64 = 0.1;
/// A fall smaller than this may be a sample that settles, or the friction of a seal.
const LEAST_LOSS_PA: f64 = 0.3e6;
/// 1 ml/min raises half a litre of water by 0.07 MPa each second, if none escapes.
const FLOWING_M3_S: f64 = 1e-6 / 60.0;
/// A rise that a gauge's noise does not explain: 3 psi.
const RISE_PA: f64 = 0.02e6;
/// How long the pump may work without such a rise.
const FRUITLESS_S: f64 = 4.0;

#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
pub(in crate::plan) enum Fault {
    #[error("the pressure fell from {:.3} to {:.3} MPa; look for a burst or a leak", from_pa / 1e6, to_pa / 1e6)]
    Loss { from_pa: f64, to_pa: f64 },
    #[error(
        "the pump works, but the pressure stays at {:.3} MPa; look for a leak, an open valve, or air in the cell",
        .0 / 1e6
    )]
    FlowWithoutPressure(f64),
    #[error(
        "the pressure is {:.3} MPa and will not settle at {:.3} MPa; look for a leak, or raise `tolerance` or \
         `give_up_after`", pressure_pa / 1e6, set_pa / 1e6
    )]
    Unsettled { pressure_pa: f64, set_pa: f64 },
    #[error("the pressure does not fall below {:.3} MPa; look for a closed valve, or a full cylinder", .0 / 1e6)]
    Stuck(f64),
    #[error("the pump is at {:.3} MPa, above the limit; release it, or raise the limit", .0 / 1e6)]
    AboveLimit(f64),
    #[error("the pump reports {0}; see its panel")]
    Reported(&'static str),
    #[error(
        "the pump has restarted, or someone has vented it at its panel; the pressure is not raised again unless \
         the plan has `after_restart = \"resume\"`"
    )]
    Restarted,
    #[error("the pump keeps restarting; check its power")]
    KeepsRestarting,
    #[error("someone has taken the pump over at its panel")]
    TakenOver,
    #[error("the pump was stopped at its panel, or has stopped itself")]
    Halted,
    #[error("the set point was changed to {:.3} MPa from outside this program", .0 / 1e6)]
    SetElsewhere(f64),
}

/// What has been done to a pump that was left running at `set_pa`.
pub(super) fn interference(state: &PumpState, set_pa: f64) -> Option<Fault> {
    if !state.is_remote {
        let is_blank = !state.is_running && state.set_pa <= Pump::LEAST_PA + Pump::ROUNDING_PA;
        return Some(if is_blank { Fault::Restarted } else { Fault::TakenOver });
    }
    if (state.set_pa - set_pa).abs() > Pump::ROUNDING_PA {
        return Some(Fault::SetElsewhere(state.set_pa));
    }
    (!state.is_running && state.problem.is_none()).then_some(Fault::Halted)
}

/// The fall from `pressure_pa` that counts as a loss.
fn loss_pa(pressure_pa: f64) -> f64 {
    LEAST_LOSS_PA.max(LOST_SHARE * pressure_pa)
}

/// Watches a running pump for fluid that escapes.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct LeakWatch {
    /// The highest pressure so far, but never above the set point, so that unloading is no loss.
    reached_pa: f64,
    /// The pressure since which the pump has worked without a rise, and for how long.
    fruitless_from_pa: f64,
    fruitless_s: f64,
}

impl LeakWatch {
    pub(super) fn new(pressure_pa: f64) -> Self {
        Self { reached_pa: pressure_pa, fruitless_from_pa: pressure_pa, fruitless_s: 0.0 }
    }

    pub(super) fn loss(&mut self, pressure_pa: f64, set_pa: f64) -> Option<Fault> {
        self.reached_pa = self.reached_pa.max(pressure_pa).min(set_pa);
        let is_lost = self.reached_pa - pressure_pa > loss_pa(self.reached_pa);
        is_lost.then_some(Fault::Loss { from_pa: self.reached_pa, to_pa: pressure_pa })
    }

    /// `lag_pa` is the shortfall at which the ramp waits for the pump.
    pub(super) fn flow_without_pressure(
        &mut self,
        state: &PumpState,
        tolerance_pa: f64,
        lag_pa: f64,
        elapsed_s: f64,
    ) -> Option<Fault> {
        let shortfall_pa = state.set_pa - state.pressure_pa;
        let is_flowing = state.flow_m3_s.is_some_and(|flow| flow >= FLOWING_M3_S);
        // A pump that is far below its set point is pumping, whether or not it gives its flow.
        let is_far_below = shortfall_pa > loss_pa(state.set_pa);
        let is_still_empty = shortfall_pa > lag_pa && state.pressure_pa < REST_PA;
        let is_working = shortfall_pa > tolerance_pa && (is_flowing || is_far_below || is_still_empty);
        if is_working && state.pressure_pa < self.fruitless_from_pa + RISE_PA {
            self.fruitless_s += elapsed_s;
        } else {
            (self.fruitless_from_pa, self.fruitless_s) = (state.pressure_pa, 0.0);
        }
        (self.fruitless_s >= FRUITLESS_S).then_some(Fault::FlowWithoutPressure(state.pressure_pa))
    }
}
