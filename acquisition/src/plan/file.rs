//! A plan as it is written, and its checks. An unknown key is an error, since a misspelt limit must not pass.

use super::{AfterRestart, Ending, Plan, Wave, plausible};
use serde::Deserialize;
use sonolith_drivers::{Connection, Model, Setup, parse_volts};
use sonolith_waveform::units::Dimension::{self, Density, Length, Pressure, Temperature, Time};
use sonolith_waveform::{Facts, fact};
use std::path::{Path, PathBuf};
use std::time::Duration;

pub(super) const SAMPLE: &str = "sample";
pub(super) const USUAL_TOLERANCE_PA: f64 = 0.05e6;
const MOST_REPEATS: usize = 10_000;
const MOST_STEPS: usize = 10_000;
const DAY_S: f64 = 86_400.0;

type Checked<T> = Result<T, String>;

/// A quantity as typed. A bare number is read too, so that it gets the message about its unit.
#[derive(Deserialize)]
#[serde(untagged, expecting = "a number with its unit, in quotes, such as \"5MPa\"")]
enum Quantity {
    Text(String),
    Bare(f64),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    output: Option<PathBuf>,
    sample: Sample,
    scope: Scope,
    pump: Pump,
    steps: Steps,
    wave: Vec<WrittenWave>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Sample {
    name: Option<String>,
    length: Quantity,
    density: Option<Quantity>,
    temperature: Option<Quantity>,
}

#[derive(Deserialize, Default)]
#[serde(deny_unknown_fields)]
struct Line {
    baud: Option<std::num::NonZeroU32>,
    parity: Option<String>,
    flow: Option<String>,
    timeout: Option<Quantity>,
    patience: Option<Quantity>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Scope {
    instrument: String,
    port: String,
    #[serde(default)]
    line: Line,
    delay: Option<Quantity>,
    chip: Option<String>,
    #[serde(default)]
    read_once: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Pump {
    port: String,
    #[serde(default)]
    line: Line,
    unit: Option<u8>,
    limit: Quantity,
    ramp: Quantity,
    #[serde(default)]
    on_fault: Ending,
    #[serde(default)]
    at_end: Ending,
    #[serde(default)]
    after_restart: AfterRestart,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Steps {
    pressures: Vec<Quantity>,
    tolerance: Option<Quantity>,
    steady_for: Option<Quantity>,
    give_up_after: Option<Quantity>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenWave {
    name: String,
    channel: Option<u8>,
    scale: Option<Quantity>,
    window: Option<Quantity>,
    gain: Option<u16>,
    pulse: Option<Quantity>,
    delay: Option<Quantity>,
    shots: Option<usize>,
    average: Option<usize>,
}

impl Quantity {
    fn text(&self) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Bare(number) => number.to_string(),
        }
    }

    fn any(&self, key: &str, dimension: Dimension) -> Checked<f64> {
        dimension.parse(&self.text()).map_err(|error| format!("`{key}`: {error}"))
    }

    fn positive(&self, key: &str, dimension: Dimension) -> Checked<f64> {
        Some(self.any(key, dimension)?).filter(|value| *value > 0.0).ok_or(format!("`{key}` must be above zero"))
    }
}

fn positive(quantity: &Option<Quantity>, key: &str, dimension: Dimension) -> Checked<Option<f64>> {
    quantity.as_ref().map(|quantity| quantity.positive(key, dimension)).transpose()
}

fn any(quantity: &Option<Quantity>, key: &str, dimension: Dimension) -> Checked<Option<f64>> {
    quantity.as_ref().map(|quantity| quantity.any(key, dimension)).transpose()
}

fn connection(port: &str, line: &Line) -> Checked<Connection> {
    let mut connection = Connection::new(port);
    let duration =
        |quantity, key| Checked::Ok(positive(quantity, key, Time)?.map(|s| Duration::from_secs_f64(s.min(DAY_S))));
    connection.baud = line.baud.map(u32::from);
    connection.parity =
        line.parity.as_deref().unwrap_or("none").parse().map_err(|error| format!("`parity`: {error}"))?;
    connection.flow = line.flow.as_deref().unwrap_or("none").parse().map_err(|error| format!("`flow`: {error}"))?;
    connection.timeout = duration(&line.timeout, "timeout")?.unwrap_or(connection.timeout);
    connection.patience = duration(&line.patience, "patience")?.unwrap_or(connection.patience);
    Ok(connection)
}

pub(super) fn ramp_pa_s(text: &str) -> Checked<f64> {
    let rate = |(pressure, time): (&str, &str)| Some(Pressure.parse(pressure.trim()).ok()? / Time.scale(time.trim())?);
    let Some(ramp_pa_s) = text.split_once('/').and_then(rate).filter(|rate| *rate > 0.0) else {
        return Err(format!("`{text}` is no rate above zero; write it as \"2MPa/min\""));
    };
    plausible::ramp(ramp_pa_s)?;
    Ok(ramp_pa_s)
}

fn wave(written: &WrittenWave, scope: &Scope) -> Checked<Wave> {
    let name = written.name.trim().to_ascii_uppercase();
    if !["P", "S", "S1", "S2"].contains(&name.as_str()) {
        return Err(format!("`{}` is no wave; use P, S, S1 or S2", written.name));
    }
    let mut setup = Setup::default();
    (setup.channel, setup.gain_code, setup.read_once) = (written.channel, written.gain, scope.read_once);
    setup.chip = scope.chip.as_deref().map(str::parse).transpose().map_err(|error| format!("`chip`: {error}"))?;
    let scale = written.scale.as_ref().map(|scale| parse_volts(&scale.text()));
    setup.volts_per_division = scale.transpose().map_err(|error| format!("`scale`: {error}"))?;
    (setup.window_s, setup.pulse_s) =
        (positive(&written.window, "window", Time)?, positive(&written.pulse, "pulse", Time)?);
    let [shots, average] = [written.shots, written.average].map(|count| count.unwrap_or(1));
    if ![shots, average].iter().all(|count| (1..=MOST_REPEATS).contains(count)) {
        return Err(format!("`shots` and `average` are 1 to {MOST_REPEATS}"));
    }
    let delay_s = any(&written.delay, "delay", Time)?.or(any(&scope.delay, "delay", Time)?);
    Ok(Wave { name, setup, delay_s, shots, average })
}

fn sample(written: &Sample) -> Checked<Facts> {
    let mut facts = Facts::new().with(fact::LENGTH_M, written.length.positive("length", Length)?);
    written.name.iter().for_each(|name| facts.set(SAMPLE, name.as_str()));
    positive(&written.density, "density", Density)?.into_iter().for_each(|value| facts.set(fact::DENSITY_KG_M3, value));
    any(&written.temperature, "temperature", Temperature)?
        .into_iter()
        .for_each(|value| facts.set(fact::TEMPERATURE_C, value));
    Ok(facts)
}

pub(super) fn parse(text: &str, path: &Path) -> Checked<Plan> {
    let file: File = toml::from_str(text).map_err(|error| error.to_string().trim_end().to_owned())?;
    let File { scope, pump, steps, .. } = &file;
    let model = Model::named(&scope.instrument).filter(|model| !["sonic", "sappa"].contains(&model.name));
    let plan = Plan {
        output: file.output.as_ref().map_or(path.with_extension("h5"), |output| path.with_file_name("").join(output)),
        scope: connection(&scope.port, &scope.line)?,
        pump: connection(&pump.port, &pump.line)?,
        speed: 1.0,
        model: model.ok_or("`instrument`: use tektronix, keysight, rigol or pic0rick")?,
        sample: sample(&file.sample)?,
        waves: file.wave.iter().map(|written| wave(written, scope)).collect::<Checked<_>>()?,
        unit: pump.unit.unwrap_or(6),
        limit_pa: pump.limit.positive("limit", Pressure)?,
        ramp_pa_s: ramp_pa_s(&pump.ramp.text()).map_err(|error| format!("`ramp`: {error}"))?,
        on_fault: pump.on_fault,
        at_end: pump.at_end,
        after_restart: pump.after_restart,
        pressures_pa: steps.pressures.iter().map(|step| step.any("pressures", Pressure)).collect::<Checked<_>>()?,
        tolerance_pa: positive(&steps.tolerance, "tolerance", Pressure)?.unwrap_or(USUAL_TOLERANCE_PA),
        steady_s: any(&steps.steady_for, "steady_for", Time)?.unwrap_or(30.0),
        give_up_s: positive(&steps.give_up_after, "give_up_after", Time)?.unwrap_or(1800.0),
    };
    if let Some(step) = plan.pressures_pa.iter().position(|pa| !(0.0..=plan.limit_pa).contains(pa)) {
        let (pressure, limit) = (steps.pressures[step].text(), pump.limit.text());
        return Err(format!("step {} is {pressure}, outside zero to the pump's `limit` of {limit}", step + 1));
    }
    if plan.steady_s < 0.0 {
        return Err("`steady_for` cannot be negative".into());
    }
    if !(1..=MOST_STEPS).contains(&plan.pressures_pa.len()) || plan.waves.is_empty() {
        return Err(format!("a plan needs 1 to {MOST_STEPS} `pressures`, and at least one [[wave]]"));
    }
    if (1..plan.waves.len()).any(|n| plan.waves[..n].iter().any(|earlier| earlier.name == plan.waves[n].name)) {
        return Err("two waves have the same name; call two shear waves S1 and S2".into());
    }
    plausible::plan(&plan)?;
    Ok(plan)
}
