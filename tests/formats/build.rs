//! Small valid files, laid out from the formats' descriptions with no code of the readers'.

use std::io::{Cursor, Write};

/// Bytes with words in one order.
pub struct Block {
    pub bytes: Vec<u8>,
    big: bool,
}

impl Block {
    pub fn new(length: usize, big: bool) -> Self {
        Self { bytes: vec![0; length], big }
    }

    /// Takes the word in big-endian order.
    pub fn word<const N: usize>(mut self, at: usize, mut word: [u8; N]) -> Self {
        if !self.big {
            word.reverse();
        }
        self.text(at, &word);
        self
    }

    pub fn short(self, at: usize, value: i32) -> Self {
        self.word(at, (value as u16).to_be_bytes())
    }

    pub fn long(self, at: usize, value: i32) -> Self {
        self.word(at, value.to_be_bytes())
    }

    pub fn text(&mut self, at: usize, text: &[u8]) {
        self.bytes[at..at + text.len()].copy_from_slice(text);
    }
}

pub fn words<const N: usize>(big: bool, words: impl IntoIterator<Item = [u8; N]>) -> Vec<u8> {
    words.into_iter().flat_map(|word| Block::new(N, big).word(0, word).bytes).collect()
}

pub fn floats(big: bool, values: &[f32]) -> Vec<u8> {
    words(big, values.iter().map(|value| value.to_be_bytes()))
}

pub struct Seg2<'a> {
    pub big: bool,
    pub terminator: &'a [u8],
    pub format: u8,
    pub samples: i32,
    pub data: Vec<u8>,
    pub general: &'a [&'a str],
    pub traces: Vec<Vec<&'a str>>,
}

pub const SEG2_KEYWORDS: [&str; 6] = [
    "SAMPLE_INTERVAL 0.0000208333333333",
    "DELAY -0.01",
    "SOURCE_LOCATION -5",
    "RECEIVER_LOCATION 10",
    "CHANNEL_NUMBER 1",
    "DESCALING_FACTOR 1",
];

impl Default for Seg2<'_> {
    fn default() -> Self {
        let (data, traces) = (floats(false, &[1.0, -2.0, 3.0, -4.0]), vec![SEG2_KEYWORDS.to_vec(); 3]);
        Self { big: false, terminator: b"\0", format: 4, samples: 4, data, general: &["UNITS FEET"], traces }
    }
}

impl Seg2<'_> {
    fn strings(&self, strings: &[&str]) -> Vec<u8> {
        let one = |text: &&str| {
            let length = Block::new(2, self.big).short(0, (2 + text.len() + self.terminator.len()) as i32);
            [&length.bytes, text.as_bytes(), self.terminator].concat()
        };
        strings.iter().flat_map(one).chain([0, 0]).collect()
    }

    pub fn bytes(&self) -> Vec<u8> {
        let count = self.traces.len();
        let mut head = Block::new(32 + 4 * count, self.big).short(0, 0x3a55).short(2, 1);
        head = head.short(4, 4 * count as i32).short(6, count as i32);
        head.text(8, &[&[self.terminator.len() as u8], self.terminator].concat());
        let mut body = self.strings(self.general);
        for (number, keywords) in self.traces.iter().enumerate() {
            head = head.long(32 + 4 * number, (32 + 4 * count + body.len()) as i32);
            let strings = self.strings(keywords);
            let block = Block::new(32, self.big).short(0, 0x4422).short(2, 32 + strings.len() as i32);
            let block = block.long(4, self.data.len() as i32).long(8, self.samples).word(12, [self.format]);
            body.extend([block.bytes, strings, self.data.clone()].concat());
        }
        [head.bytes, body].concat()
    }
}

#[derive(Clone)]
pub struct Segy {
    pub big: bool,
    pub format: i32,
    pub samples: i32,
    pub interval_us: i32,
    pub delay: (i32, i32),
    pub data: Vec<u8>,
}

impl Segy {
    pub fn ramp(big: bool, samples: i32) -> Self {
        let data = floats(big, &(0..samples).map(|n| n as f32 - 2.3).collect::<Vec<_>>());
        Self { big, format: 5, samples, interval_us: 250, delay: (-10, 0), data }
    }

    /// Two records of three components. Alone, these are a Seismic Unix file.
    pub fn traces(&self) -> Vec<u8> {
        let trace = |n: i32| {
            let header = Block::new(240, self.big).long(8, 7 + n / 3).long(12, 1 + n % 3).short(28, 12 + n % 3);
            let header = header.short(70, -100).long(72, 150).long(80, 400 + 200 * n).short(108, self.delay.0);
            let header = header.short(114, self.samples).short(116, self.interval_us).short(214, self.delay.1);
            [header.bytes, self.data.clone()].concat()
        };
        (0..6).flat_map(trace).collect()
    }

    pub fn bytes(&self) -> Vec<u8> {
        let header = Block::new(3600, self.big).short(3216, self.interval_us).short(3220, self.samples);
        let mut header = header.short(3224, self.format).short(3254, 1).word(3500, [1]);
        header.text(0, &[b' '; 3200]);
        [header.bytes, self.traces()].concat()
    }
}

/// Two channels at 48 kHz, after a chunk of odd length.
pub fn wav(encoding: i32, width: i32, data: &[u8]) -> Vec<u8> {
    let format = Block::new(20, false).long(0, 16).short(4, encoding).short(6, 2).long(8, 48_000);
    let format = format.short(16, 2 * width).short(18, 8 * width);
    [&b"RIFF\0\0\0\0WAVELIST\x01\0\0\0x\0fmt "[..], &format.bytes, b"data", &(data.len() as u32).to_le_bytes(), data]
        .concat()
}

pub fn isf(format: &str, curve: &[u8]) -> Vec<u8> {
    let preamble = format!(
        ":WFMOUTPRE:{format};WFID \"Ch1; DC\";XINCR 2.0E-9;XZERO -1.0E-6;PT_OFF 10;YMULT 0.5;YOFF 2;YZERO 0.25;:CURVE "
    );
    [preamble.as_bytes(), curve].concat()
}

/// Two segments of one channel.
pub fn keysight() -> Vec<u8> {
    let waveform = |segment: i32| {
        let header = Block::new(140, false).long(0, 140).long(4, 1).long(8, 1).long(12, 3).long(48, 2).long(52, 1);
        let header = header.word(32, 1e-6f64.to_be_bytes()).word(40, (-2e-6f64).to_be_bytes()).long(136, segment);
        let buffer = Block::new(12, false).long(0, 12).short(4, 1).short(6, 4).long(8, 12);
        [header.bytes, buffer.bytes, floats(false, &[segment as f32, 0.5, -0.5])].concat()
    };
    [b"AG10\0\0\0\0\x02\0\0\0".to_vec(), waveform(1), waveform(2)].concat()
}

/// Two segments of three samples.
pub fn lecroy(big: bool) -> Vec<u8> {
    let header = Block::new(346, big).short(32, 1).short(34, i32::from(!big)).long(36, 346).long(48, 32).long(60, 12);
    let header = header.long(116, 6).long(144, 2).word(156, 0.5f32.to_be_bytes()).word(160, 1f32.to_be_bytes());
    let mut header = header.word(176, 1e-9f32.to_be_bytes());
    header.text(0, b"WAVEDESC\0\0\0\0\0\0\0\0LECROY_2_3");
    let triggers = words(big, [0.0, -1e-7, 5.0, -2e-7].map(f64::to_be_bytes));
    [header.bytes, triggers, words(big, [2, 4, -6, 8, 10, 12].map(i16::to_be_bytes))].concat()
}

pub const LVM: &str = "LabVIEW Measurement,\nSeparator,Comma\nX_Columns,One\n***End_of_Header***,\n\n\
    Channels,1,\nX0,0,\nDelta_X,1.0E-3,\n***End_of_Header***,\nX_Value,Voltage,Comment\n0,1,first\n0.001,2\n0.002,3\n\n\
    Channels,1,\nX0,5,\nDelta_X,1.0E-3,\n***End_of_Header***,\nX_Value,Voltage,Comment\n5,4\n5.001,5\n5.002,6\n";

pub const LAS_3: &str = "~Version\nVERS. 3.0 : \nWRAP. NO : \nDLM . COMMA : \n~Well\nSTOP.m 3 : \nNULL. -999.25 : \n\
    TIME. 12:30:05 : Start\n~Log_Definition\nDEPT.m : Depth {F}\nDT.us/ft : Slowness {F}\nROCK. : Lithology {S}\n\
    ~Log_Data | Log_Definition\n1,100,\"chalk, soft\"\n2,,marl\n3,-999.25,\n\
    ~Core_Definition\nTOP.m : \nRHOB.g/cc : \n~Core_Data | Core_Definition\n1.5,2.1\n";

pub const LAS_WRAPPED: &str = "~V\nVERS. 2.0 : \nWRAP. YES : \n~W\nSTOP.M 8 : \nNULL. -999.25 : \n~C\nDEPT.M : \n\
    DT.US/M : \nDT.US/F : \nRHOB.K/M3 : \n~A\n10\n250.5 76.0\n2300\n9\n-9999 -999.25\n2400\n8\n260.25-999.25\n2500\n";

pub const SHEET: &str = "<worksheet><sheetData>\
    <row r=\"1\"><c r=\"A1\" t=\"inlineStr\"><is><t>Vp (km/s)</t></is></c><c r=\"B1\" t=\"s\"><v>0</v></c></row>\
    <row r=\"2\"><c r=\"A2\"><v>4.5</v></c><c r=\"B2\"><v>2.4</v></c></row></sheetData></worksheet>";

pub fn workbook(sheet: &[u8]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in [
        ("xl/workbook.xml", &br#"<workbook><sheets><sheet name="cores" r:id="a"/></sheets></workbook>"#[..]),
        (
            "xl/_rels/workbook.xml.rels",
            br#"<Relationships><Relationship Id="a" Target="worksheets/1.xml"/></Relationships>"#,
        ),
        ("xl/sharedStrings.xml", b"<sst><si><t>RHOB</t></si></sst>"),
        ("xl/worksheets/1.xml", sheet),
    ] {
        let stored = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
        zip.start_file(name, stored).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}
