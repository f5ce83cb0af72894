//! Steps through a plan, from wherever its recording stops.

use super::average::average;
use super::loading::Loading;
use super::{Plan, SET_PRESSURE_PA, STEP, Wave};
use crate::{Error, Outlet, Result};
use sonolith_drivers::{Instrument, Pump, Stop};
use sonolith_formats::{Source, recording};
use sonolith_waveform::{Kind, Shot, Stream, fact};
use std::collections::HashMap;
use std::sync::Arc;

/// The fact that holds a plan's summary, by which a run knows its own recording.
const PLAN: &str = "plan";
/// Shots in a row that may be thrown away because the pressure moved while they were taken.
const RETAKES: usize = 10;

/// The shots that a plan's recording has, for each wave and step.
#[derive(Debug, Clone, Default)]
pub struct Progress(HashMap<(String, usize), usize>);

impl Progress {
    /// Reads the plan's output. An error if another plan, or none, made it.
    pub fn read(plan: &Plan) -> Result<Self> {
        let (mut source, mut progress) = (recording::Reader::open(&plan.output)?, Self::default());
        for (number, (stream, _)) in source.streams().to_vec().iter().enumerate() {
            let Some(wave) = stream.facts.text(fact::WAVE).filter(|_| stream.facts.text(PLAN) == Some(&plan.summary()))
            else {
                let remedy = "choose another output, or pass --force to replace it";
                return Err(Error::Plan(format!(
                    "{}: this is the recording of another run; {remedy}",
                    plan.output.display()
                )));
            };
            for step in source.read_numbers(number, STEP)?.into_iter().flatten() {
                *progress.0.entry((wave.into(), step as usize)).or_default() += 1;
            }
        }
        Ok(progress)
    }

    /// The number of shots in all.
    pub fn shots(&self) -> usize {
        self.0.values().sum()
    }

    fn missing(&self, wave: &Wave, step: usize) -> usize {
        wave.shots.saturating_sub(self.0.get(&(wave.name.clone(), step)).copied().unwrap_or(0))
    }
}

/// A plan whose instruments have answered. The pump has not been changed yet.
pub struct Run<'a> {
    plan: &'a Plan,
    scope: Box<dyn Instrument>,
    loading: Loading<'a>,
    streams: Vec<Arc<Stream>>,
    tell: &'a (dyn Fn(&str) + Sync),
}

impl<'a> Run<'a> {
    /// Opens the scope and tries each wave's settings on it, then identifies the pump. `tell` gets the run's news.
    pub fn connect(plan: &'a Plan, stop: &'a Stop, tell: &'a (dyn Fn(&str) + Sync)) -> Result<Self> {
        let (mut to_scope, mut to_pump) = (plan.scope.clone(), plan.pump.clone());
        // The pump must still answer after Ctrl-C.
        (to_scope.stop, to_pump.stop) = (stop.clone(), Stop::default());
        let mut scope = plan.model.open(&to_scope, &plan.waves[0].setup, u64::MAX)?;
        plan.waves.iter().try_for_each(|wave| scope.change(&wave.setup))?;
        tell(&format!("{}: {}", to_scope.port, scope.identity()));
        let pump = Pump::open(&to_pump, plan.unit, plan.limit_pa)?;
        tell(&format!("{}: {}", to_pump.port, pump.identity()));
        Ok(Self { plan, scope, loading: Loading::new(plan, pump, stop), streams: Vec::new(), tell })
    }

    /// Takes the shots that `done` lacks, then leaves the pump as the plan says for an end or for a fault.
    pub fn take(mut self, done: &Progress, outlet: &Outlet) -> Result<()> {
        let outcome = self.steps(done, outlet);
        self.loading.end(if outcome.is_ok() { self.plan.at_end } else { self.plan.on_fault }, self.tell);
        outcome
    }

    fn steps(&mut self, done: &Progress, outlet: &Outlet) -> Result<()> {
        let plan = self.plan;
        for (step, &goal_pa) in (1..).zip(&plan.pressures_pa) {
            if plan.waves.iter().any(|wave| done.missing(wave, step) > 0) {
                (self.tell)(&format!("step {step} of {}: to {:.3} MPa", plan.pressures_pa.len(), goal_pa / 1e6));
                self.loading.settle(goal_pa, plan.steady_s)?;
            }
            for wave in plan.waves.iter().flat_map(|wave| std::iter::repeat_n(wave, done.missing(wave, step))) {
                let mut shot = self.steady_shot(wave, goal_pa)?;
                shot.facts.set(STEP, step as f64);
                shot.facts.set(SET_PRESSURE_PA, goal_pa);
                outlet.send(shot)?;
            }
        }
        Ok(())
    }

    /// A shot before and after which the pressure was right.
    fn steady_shot(&mut self, wave: &Wave, goal_pa: f64) -> Result<Shot> {
        self.scope.change(&wave.setup)?;
        for _ in 0..RETAKES {
            if let Some(before_pa) = self.loading.measure(goal_pa)? {
                let mut shot = self.shot(wave)?;
                if let Some(after_pa) = self.loading.measure(goal_pa)? {
                    shot.facts.set(fact::PRESSURE_PA, before_pa.midpoint(after_pa));
                    return Ok(shot);
                }
            }
            (self.tell)("the pressure moved; waiting until it is steady again");
            self.loading.settle(goal_pa, self.plan.steady_s)?;
        }
        Err(Error::Plan("the pressure does not stay steady for a shot; look for a leak, or raise `tolerance`".into()))
    }

    fn shot(&mut self, wave: &Wave) -> Result<Shot> {
        let next = || self.scope.next_shot()?.ok_or(Error::Plan("the instrument has no more shots".into()));
        let (first, samples, facts) = average(wave.average, next)?;
        let mut stream =
            Stream::new(wave.name.to_lowercase(), Kind::Pulse, 1, samples.shape().1, samples.sample_type());
        stream.facts =
            first.stream().facts.clone().with(fact::WAVE, wave.name.as_str()).with(PLAN, self.plan.summary());
        stream.facts.set("averages", wave.average as f64);
        stream.facts.extend(&self.plan.sample);
        wave.delay_s.into_iter().for_each(|delay_s| stream.facts.set(fact::DELAY_S, delay_s));
        let stream = self.streams.iter().find(|known| ***known == stream).cloned().unwrap_or_else(|| {
            let stream = Arc::new(stream);
            self.streams.push(stream.clone());
            stream
        });
        Shot::new(stream, samples, facts).map_err(|error| Error::Plan(error.to_string()))
    }
}
