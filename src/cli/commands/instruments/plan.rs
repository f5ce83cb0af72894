//! `sonolith acquire PLAN.toml`: a pressure run, on the lab's bench or a simulated one.

use super::live::{Live, Observer};
use super::simulate::Instrument;
use crate::cli::console;
use anyhow::{Result, anyhow, bail};
use clap::ValueEnum;
use sonolith_acquisition::Journal;
use sonolith_acquisition::plan::{Plan, Progress, Run, STEP};
use sonolith_drivers::Stop;
use sonolith_firmware_sim::{Bench, Core, Device, Options, Simulator};
use sonolith_processing::pulse;
use sonolith_waveform::{Shot, fact};

/// About how long the ramps and waits of a simulated run take.
const SIMULATED_S: f64 = 1.0;
/// Fast enough that the simulated pump keeps up with any ramp.
const LEAST_SPEED: f64 = 200.0;

/// Points a plan at a simulated scope and pump, which last as long as what this returns.
pub fn simulate(plan: &mut Plan) -> Result<[Simulator; 2]> {
    let mut core = Core::default();
    core.length_m = plan.sample().number(fact::LENGTH_M).unwrap_or(core.length_m);
    core.delays_s = plan.delays_s().map(Option::unwrap_or_default);
    let speed = (plan.least_duration_s() / SIMULATED_S).max(LEAST_SPEED);
    let (bench, mut options) = (Bench::new(core, 0, speed), Options::default());
    options.unpaced = true;
    let name = if plan.model().name == "scpi" { "keysight" } else { plan.model().name };
    let scope = Instrument::from_str(name, true).map_err(|error| anyhow!(error))?.device(&bench, 0);
    let simulators = [Simulator::start(scope, &options)?, Simulator::start(Device::isco(&bench), &options)?];
    plan.simulate(simulators[0].port(), simulators[1].port(), speed);
    Ok(simulators)
}

/// Runs a plan, or the part of it that its recording lacks. `tell` gets the news, and each velocity.
pub fn run(
    plan: &Plan,
    force: bool,
    json: bool,
    stop: &Stop,
    tell: &(dyn Fn(&str) + Sync),
    observer: Observer,
) -> Result<()> {
    let path = &plan.output;
    sonolith_acquisition::recover(path)?.into_iter().for_each(console::warn);
    let resumes = path.exists() && !force;
    let done = if resumes { Progress::read(plan)? } else { Progress::default() };
    if done.shots() >= plan.shots() {
        bail!("{}: this run is complete; choose another output, or pass --force to start again", path.display());
    }
    if resumes {
        tell(&format!("{}: resuming after {} of {} shots", path.display(), done.shots(), plan.shots()));
    }
    let operator = |question: &str| if plan.is_simulated() { Some(String::new()) } else { ask(question, stop) };
    let run = Run::connect(plan, stop, tell)?.with_operator(&operator);
    let journal = if resumes { Journal::extend(path)? } else { Journal::create(path)? };
    let observer = &mut |shot: &Shot| {
        tell(&velocity(shot));
        observer(shot);
    };
    let outcome =
        Live { stop, expected: plan.shots() as u64, json, observer }.record(journal, |outlet| run.take(&done, outlet));
    let unfinished = "the plan is not finished; run it again, without --force, to resume";
    match outcome {
        Ok(stored) if stored < plan.shots() as u64 => bail!(unfinished),
        Err(error) if !Progress::read(plan).is_ok_and(|done| done.shots() >= plan.shots()) => {
            bail!("{error:#}\n{unfinished}")
        }
        outcome => outcome.map(drop),
    }
}

/// Waits for a line on standard input. `None` at its end, or once the run is stopped.
fn ask(question: &str, stop: &Stop) -> Option<String> {
    console::say(question);
    // A read cannot be interrupted, so a thread of its own waits for it.
    let reader = std::thread::spawn(|| std::io::stdin().lines().next());
    while !reader.is_finished() {
        stop.sleep(std::time::Duration::from_millis(50)).ok()?;
    }
    reader.join().ok()??.inspect_err(|error| console::warn(format_args!("standard input: {error}"))).ok()
}

fn velocity(shot: &Shot) -> String {
    let [step, pressure_pa] = [STEP, fact::PRESSURE_PA].map(|name| shot.number(name).unwrap_or(f64::NAN));
    let mut line = format!("step {step}: {:.3} MPa, {}", pressure_pa / 1e6, shot.text(fact::WAVE).unwrap_or_default());
    for measured in pulse::measure(std::slice::from_ref(shot), &pulse::Settings::default(), |_, _| None) {
        line +=
            &measured.velocity_m_s.map_or(" no velocity".into(), |v| format!(" {:.0} ± {:.0} m/s", v.value, v.sigma));
        measured.flags.iter().for_each(|flag| line += &format!("; {flag}"));
    }
    line
}
