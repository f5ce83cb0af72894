//! Pulse transmission: a series with its picks, and one record with its spectral ratio.

use crate::figure::{BLUE, Figure, GREY, INK, Layer, Panel, Role, Style, VERMILION, extent, spelled};
use crate::page::{Item, PickSlot, Section, View};
use crate::results;
use crate::traces::{self, TimeUnit, frequency_axis};
use sonolith_processing::pick::Wave;
use sonolith_processing::pulse::{self, Measurement, SpectralRatio};
use sonolith_waveform::{Estimate, Shot, fact};
use std::collections::BTreeMap;

/// The series. `rows` has a measurement for each shot.
pub fn section(shots: &[Shot], rows: &[Measurement]) -> Section {
    let mut waves: BTreeMap<Wave, Vec<usize>> = BTreeMap::new();
    rows.iter().enumerate().for_each(|(n, row)| waves.entry(row.wave).or_default().push(n));
    let waterfall = |(wave, members): (&Wave, &Vec<usize>)| {
        let traces: Vec<_> = members.iter().map(|n| &rows[*n].trace).collect();
        let picks: Vec<_> = members.iter().map(|n| (&rows[*n].pick, !rows[*n].flags.is_empty())).collect();
        let whole = extent(traces.iter().flat_map(|trace| traces::span(trace))).unwrap_or_default();
        let span_s = traces::around(picks.iter().filter_map(|(pick, _)| pick.time_s), whole);
        let panel = traces::waterfall(
            &traces,
            span_s,
            &format!("{} record", wave.name()),
            1.0,
            traces::pick_marks(&picks, span_s),
        );
        if waves.len() == 1 { panel.role(Role::Choose { vertical: true }) } else { panel }
    };
    let height = (120 + 26 * waves.values().map(Vec::len).max().unwrap_or(0) as u32).clamp(300, 720);
    let records = Figure::new("The records, each scaled to its own peak", height, waves.iter().map(waterfall));

    let results = results::panels(shots, rows, &waves).into_iter();
    let results = results.map(|panels| Figure::new("Results, with bars of one sigma", 340, panels));
    let items = rows.iter().zip(1u32..).map(|(row, n)| Item(n.into(), row.flags.join("; "))).collect();
    Section::new("Pulse transmission", "record", [records].into_iter().chain(results), items)
}

/// One record.
pub fn view(name: &str, shot: &Shot, row: &Measurement) -> View {
    let (trace, time_s) = (&row.trace, row.pick.time_s);
    let (whole, label) = (traces::span(trace), amplitude_label(shot, row.channel));
    let unit = TimeUnit::for_span(whole);
    let role = Role::Pick { vertical: false, s_per_unit: unit.seconds };
    let reach = time_s.map(|time_s| (0.12 * time_s.abs()).max(40.0 * trace.dt_s));
    let close = time_s.zip(reach).map_or(whole, |(time_s, reach)| [time_s - reach, time_s + reach]);
    let panels = [
        traces::picked(trace, whole, unit, &row.pick, &label).weight(1.3),
        traces::picked(trace, close, unit, &row.pick, &label),
    ];
    let record = Figure::new("The whole record, and its first break", 340, panels.map(|panel| panel.role(role)));
    let mut view = View::new(format!("{name}, {} wave", row.wave.name()), [record, row.ratio.as_ref().and_then(ratio)]);
    view.picks.push(PickSlot { label: format!("Channel {}", row.channel + 1), position: 0.0, time_s });
    view.state("Pressure", shot.number(fact::PRESSURE_PA).map(|pa| spelled(Estimate::new(pa / 1e6, 0.0), "MPa")));
    view.state("Time", time_s.map(|time_s| unit.spell(time_s, row.pick.sigma_s)));
    view.state("Rival", row.pick.rival_s.map(|rival_s| unit.spell(rival_s, None)));
    view.state("Picked by", Some(row.pick.picked_by.name().into()));
    view.state("Delay", row.delay_s.map(|delay_s| unit.spell(delay_s, None)));
    view.state("Velocity", row.velocity_m_s.map(|velocity| spelled(velocity, "m/s")));
    view.state("Phase velocity", row.ratio.as_ref().map(|ratio| spelled(ratio.phase_velocity_m_s, "m/s")));
    view.state("Q", row.ratio.as_ref().and_then(|ratio| ratio.q).map(|q| spelled(q, "")));
    view
}

pub(crate) fn amplitude_label(shot: &Shot, channel: usize) -> String {
    let unit = shot.fact(fact::UNIT).and_then(|units| units.text_for(channel));
    format!("Amplitude ({})", unit.unwrap_or("as stored"))
}

fn ratio(ratio: &SpectralRatio) -> Option<Figure> {
    let (low, high) = ratio.band_hz;
    let (hz, label) = frequency_axis(high);
    let spectra =
        [("Reference", GREY, &ratio.reference), ("Measured", INK, &ratio.sample)].map(|(name, colour, spectrum)| {
            let shown = spectrum.amplitudes.iter().take((1.5 * high / spectrum.df_hz) as usize + 1).zip(0u32..).skip(1);
            let step = (shown.clone().count() / 600).max(1);
            Layer::new(
                name,
                Style::Line,
                colour,
                shown.step_by(step).map(|(size, n)| (f64::from(n) * spectrum.df_hz / hz, 20.0 * size.log10())),
            )
        });
    let spectra = Panel::new(label, "Amplitude (dB)", spectra);
    let [bottom, top] = spectra.y.range;
    let band = Layer::new(
        "Band fitted",
        Style::Area,
        BLUE,
        [(low / hz, bottom), (low / hz, top), (high / hz, top), (high / hz, bottom)],
    );
    let points = |name, style, colour, of: fn(&pulse::RatioPoint) -> f64| {
        Layer::new(name, style, colour, ratio.points.iter().map(|point| (point.frequency_hz / hz, of(point))))
    };
    let fit = [
        points("Measured", Style::Line, INK, |p| p.log_ratio),
        points("Constant Q", Style::Dashed, VERMILION, |p| p.fitted_log_ratio),
    ];
    let velocity = [points("Measured", Style::Line, INK, |p| p.phase_velocity_m_s)];
    let panels = [
        spectra.behind([band]),
        Panel::new(label, "Log of the ratio (Np)", fit),
        Panel::new(label, "Phase velocity (m/s)", velocity),
    ];
    Figure::new("Against the reference", 320, panels)
}
