/// Settings of an oscilloscope or a pulser board. What is `None` stays as it is on the instrument.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Setup {
    /// The scope's input, counted from 1; the first if not given.
    pub channel: Option<u8>,
    /// The scope's vertical scale.
    pub volts_per_division: Option<f64>,
    /// The time across the scope's screen. It starts a tenth of that before the trigger.
    pub window_s: Option<f64>,
    /// The code of a pic0rick's amplifier gain, 0 to 1023.
    pub gain_code: Option<u16>,
    /// The length of each half of a pic0rick's pulse.
    pub pulse_s: Option<f64>,
    /// Trusts one transfer of a record that has no checksum, in place of two that agree.
    pub read_once: bool,
}
