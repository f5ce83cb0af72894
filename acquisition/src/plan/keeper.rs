//! The thread that carries out [`Safety`]'s orders. It goes on reading the pump whatever the scope or the disk does.

use super::Ending;
use super::safety::{Order, Safety, Steady};
use crate::{Error, Result};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, unbounded};
use sonolith_drivers::{Connection, Error as PumpError, Pump, PumpState, Stop};
use std::time::{Duration, Instant};

/// The time between set points, which is long enough for six exchanges at 9600 baud.
const TICK_S: f64 = 0.5;
/// The shortest tick on the wall's clock, when the plan's runs fast.
const LEAST_WALL_TICK_S: f64 = 0.002;

/// The tick of a plan whose clock runs `speed` times faster than the wall's.
pub(super) fn tick_s(speed: f64) -> f64 {
    TICK_S.max(LEAST_WALL_TICK_S * speed)
}

/// Opens a pump so that it still answers after Ctrl-C.
pub(super) fn open(connection: &Connection, unit: u8, limit_pa: f64, tell: &dyn Fn(&str)) -> Result<Pump> {
    let mut connection = connection.clone();
    connection.stop = Stop::default();
    let pump = Pump::open(&connection, unit, limit_pa)?;
    tell(&format!("{}: {}", connection.port, pump.identity()));
    Ok(pump)
}

#[derive(Debug, Clone, Copy)]
enum Request {
    Settle(f64),
    Measure,
    End(Ending),
}

/// What a run may ask of the keeper. Once the keeper has ended the run, every request fails as stopped.
pub(super) struct Loading {
    requests: Sender<Request>,
    answers: Receiver<Option<Steady>>,
}

impl Loading {
    /// Ramps to a pressure, and returns once it is steady.
    pub(super) fn settle(&self, goal_pa: f64) -> Result<()> {
        self.ask(Request::Settle(goal_pa)).map(drop)
    }

    /// A fresh reading, if the pressure is still steady.
    pub(super) fn measure(&self) -> Result<Option<Steady>> {
        self.ask(Request::Measure)
    }

    fn ask(&self, request: Request) -> Result<Option<Steady>> {
        self.requests.send(request).map_err(|_| PumpError::Stopped)?;
        Ok(self.answers.recv().map_err(|_| PumpError::Stopped)?)
    }
}

pub(super) struct Keeper<'a> {
    pump: Pump,
    safety: Safety,
    speed: f64,
    stop: &'a Stop,
    tell: &'a (dyn Fn(&str) + Sync),
    /// The request that waits for its answer.
    pending: Option<Request>,
    /// The count of Ctrl-C when a release began.
    interruptions: Option<usize>,
    last_state: Option<PumpState>,
    /// The set point that was sent after the last reading.
    sent_pa: Option<f64>,
    reading_time: Duration,
    is_stopped: bool,
    errors: Vec<PumpError>,
}

impl<'a> Keeper<'a> {
    pub(super) fn new(pump: Pump, safety: Safety, speed: f64, stop: &'a Stop, tell: &'a (dyn Fn(&str) + Sync)) -> Self {
        Self {
            pump,
            safety,
            speed,
            stop,
            tell,
            pending: None,
            interruptions: None,
            last_state: None,
            sent_pa: None,
            reading_time: Duration::ZERO,
            is_stopped: false,
            errors: Vec::new(),
        }
    }

    /// Keeps the pump while `run` works, and then ends as it says. If it fails or panics, that is a fault.
    pub(super) fn attend(self, run: impl FnOnce(&Loading) -> Result<Ending>) -> Result<()> {
        let ((requests, asked), (answer, answers)) = (unbounded(), unbounded());
        let (ran, kept) = std::thread::scope(|scope| {
            let keeper = scope.spawn(move || self.keep(&asked, answer));
            let loading = Loading { requests, answers };
            let ran = run(&loading);
            if let Ok(ending) = ran {
                // A keeper that has gone has met a fault, and says so itself.
                let _ = loading.requests.send(Request::End(ending));
            }
            drop(loading);
            (ran, keeper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        });
        match (ran, kept) {
            (Err(first), Err(second)) if !first.is_stop() => Err(Error::Plan(format!("{first}\n{second}"))),
            (ran, kept) => kept.and(ran.map(drop)),
        }
    }

    fn keep(mut self, requests: &Receiver<Request>, answers: Sender<Option<Steady>>) -> Result<()> {
        let mut answers = Some(answers);
        loop {
            let order = self.safety.next_order();
            let done = match order {
                Order::Read => self.watch(requests),
                Order::Start(set_pa) => self.pump.start(set_pa),
                Order::ImposeLimit => self.pump.impose_limit(),
                Order::Set(set_pa) => self.pump.set_pressure(set_pa),
                Order::Stop => self.pump.stop(),
                Order::Leave => break,
            };
            match (order, done) {
                (_, Err(error)) => self.fail(order, error),
                (Order::Start(set_pa), _) => (self.sent_pa, self.is_stopped) = (Some(set_pa), false),
                (Order::Set(set_pa), _) => self.sent_pa = Some(set_pa),
                (Order::Stop, _) => self.is_stopped = true,
                _ => {}
            }
            if self.safety.has_run_ended() {
                self.call_off(&mut answers);
            } else if let Some(answers) = answers.as_ref().filter(|_| order == Order::Read) {
                self.answer(answers);
            }
        }
        (self.tell)(&self.state_in_words());
        self.outcome()
    }

    /// Waits for the rest of a tick, or for a request, and then reads the pump.
    fn watch(&mut self, requests: &Receiver<Request>) -> sonolith_drivers::Result<()> {
        let start = Instant::now();
        let pause = Duration::from_secs_f64(tick_s(self.speed) / self.speed).saturating_sub(self.reading_time);
        if self.safety.has_run_ended() {
            std::thread::sleep(pause);
        } else {
            match requests.recv_timeout(pause) {
                Ok(Request::End(ending)) => self.safety.end(ending),
                Ok(Request::Settle(goal_pa)) => {
                    self.safety.aim(goal_pa);
                    self.pending = Some(Request::Settle(goal_pa));
                }
                Ok(Request::Measure) => self.pending = Some(Request::Measure),
                Err(RecvTimeoutError::Disconnected) => self.safety.abandon(),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
        if self.stop.is_set() {
            self.safety.abandon();
        }
        self.heed_interruptions();
        if !self.safety.needs_reading() {
            return Ok(());
        }
        let (asked, restarts) = (Instant::now(), self.safety.restarts());
        let state = self.pump.state()?;
        (self.reading_time, self.last_state, self.sent_pa) = (asked.elapsed(), Some(state), None);
        self.is_stopped &= !state.is_running;
        self.safety.observe(&state, start.elapsed().as_secs_f64() * self.speed);
        if self.safety.restarts() > restarts && !self.safety.has_run_ended() {
            (self.tell)("warning: the pump has restarted; setting it up again, as the plan allows");
        }
        Ok(())
    }

    /// Only a Ctrl-C that comes after a release was announced cancels it.
    fn heed_interruptions(&mut self) {
        if !self.safety.is_releasing() {
            return;
        }
        let count = self.stop.interruptions();
        match self.interruptions {
            Some(before) if count > before => self.safety.cancel_release(),
            Some(_) => {}
            None => {
                self.interruptions = Some(count);
                if let Some(fault) = self.safety.faults().first() {
                    (self.tell)(&fault.to_string());
                }
                (self.tell)("releasing the pressure; Ctrl-C stops the motor and leaves the pressure where it is");
            }
        }
    }

    fn answer(&mut self, answers: &Sender<Option<Steady>>) {
        let steady = self.safety.steady();
        let is_due = |request: &mut Request| matches!(request, Request::Measure) || steady.is_some();
        if self.pending.take_if(is_due).is_some() && answers.send(steady).is_err() {
            self.safety.abandon();
        }
    }

    /// Lets the run know that it is over, even in the middle of a transfer.
    fn call_off(&mut self, answers: &mut Option<Sender<Option<Steady>>>) {
        let has_failed = !self.errors.is_empty() || !self.safety.faults().is_empty();
        if answers.take().is_some() && has_failed {
            self.stop.shut_down();
        }
    }

    fn fail(&mut self, order: Order, error: PumpError) {
        // A pump that has gone back to its panel refuses orders, and that is then the cause.
        let may_be_refusal = matches!(error, PumpError::Garbled(_)) && !matches!(order, Order::Read | Order::Stop);
        let state = match may_be_refusal.then(|| self.pump.state()).transpose() {
            Ok(state) => state,
            Err(second) => {
                (self.tell)(&format!("warning: {second}"));
                None
            }
        };
        self.last_state = state.or(self.last_state);
        let (restarts, faults) = (self.safety.restarts(), self.safety.faults().len());
        self.safety.fail(state.as_ref());
        let is_explained = self.safety.restarts() > restarts || self.safety.faults().len() > faults;
        let is_at_panel = self.last_state.is_some_and(|state| !state.is_remote);
        let is_needless = self.last_state.is_some_and(|state| !state.is_running) && order == Order::Stop;
        if is_explained || is_at_panel && order == Order::Stop && faults > 0 {
            (self.tell)(&format!("warning: {error}"));
        } else if !(is_at_panel && is_needless && self.sent_pa.is_none() || self.errors.contains(&error)) {
            self.errors.push(error);
        }
    }

    fn state_in_words(&self) -> String {
        let Some(state) = self.last_state else {
            let motor = if self.is_stopped { "the pump is stopped" } else { "the pump is left as it was" };
            return format!("{motor}, and its pressure was not read; see its panel");
        };
        let set = self.sent_pa.unwrap_or(state.set_pa) / 1e6;
        let is_running = state.is_running || self.sent_pa.is_some() && state.is_remote;
        let motor = if self.is_stopped {
            "the pump is stopped".into()
        } else if !self.errors.is_empty() {
            format!("the pump may still be running, with a set point of {set:.3} MPa (see its panel)")
        } else if !state.is_remote {
            format!("the pump is {} under its panel's control", if is_running { "running" } else { "stopped" })
        } else if is_running {
            format!("the pump is left running, with a set point of {set:.3} MPa")
        } else {
            "the pump is stopped".into()
        };
        let remedy = if self.safety.is_loaded() { ", and `sonolith release` lowers it" } else { "" };
        format!("{motor}; the pressure was {:.3} MPa when last read{remedy}", state.pressure_pa / 1e6)
    }

    fn outcome(mut self) -> Result<()> {
        let has_release_failed = self.safety.has_release_failed();
        if self.safety.faults().is_empty() && !has_release_failed && self.errors.len() <= 1 {
            return self.errors.pop().map_or(Ok(()), |error| Err(error.into()));
        }
        let mut causes: Vec<String> = self.safety.faults().iter().take(1).map(ToString::to_string).collect();
        causes.extend(self.errors.iter().map(ToString::to_string));
        if has_release_failed {
            causes.extend(self.safety.faults().iter().skip(1).next_back().map(ToString::to_string));
            causes.push("the release did not finish, so the cell may still be under pressure".into());
        }
        Err(Error::Plan(causes.join("\n")))
    }
}
