//! Borehole files, laid out byte by byte from their specifications.

fn ident(text: &str) -> Vec<u8> {
    [&[text.len() as u8], text.as_bytes()].concat()
}

fn name(text: &str) -> Vec<u8> {
    [vec![1, 0], ident(text)].concat()
}

/// A count, a unit and the values.
type Attribute = (u8, &'static str, Vec<u8>);

/// A set whose template has these labels and codes. Each object has an attribute for each.
fn set(set_type: &str, template: &[(&str, u8)], objects: &[(&str, Vec<Attribute>)]) -> Vec<u8> {
    let mut body = [vec![0xf0], ident(set_type)].concat();
    for (label, code) in template {
        body.extend([vec![0x34], ident(label), vec![*code]].concat());
    }
    for (object, attributes) in objects {
        body.extend([vec![0x70], name(object)].concat());
        for (count, unit, values) in attributes {
            body.extend([vec![0x2b, *count], ident(unit), values.clone()].concat());
        }
    }
    body
}

/// The sample of a receiver in a row.
pub fn dlis_sample(row: usize, receiver: usize, sample: usize) -> i16 {
    (1000 * row + 100 * receiver + sample) as i16 - 50
}

/// Two logical files, logged upward in feet. Frame `WAVES` has `PWF4` as 2 receivers by 32 samples, `MIXED` the same
/// with the receivers running fastest, and `R1` and `R2` one each. Frame `SLOW` has density at twice the step.
/// Segments are at most 64 bytes with every kind of trailer, and each has a visible record of its own.
pub fn dlis(on_tape: bool) -> Vec<u8> {
    let channel = |code: u8, unit: &str, dimensions: &[u8]| {
        vec![(1, "", vec![code]), (1, "", ident(unit)), (dimensions.len() as u8, "", dimensions.to_vec())]
    };
    let frame = |names: &[&str]| {
        vec![(names.len() as u8, "", names.iter().flat_map(|x| name(x)).collect()), (1, "", ident("BOREHOLE-DEPTH"))]
    };
    let mut records: Vec<(u8, u8, Vec<u8>)> = Vec::new();
    for pass in 0..2 {
        let channels = [
            ("TDEP", channel(2, "ft", &[1])),
            ("PWF4", channel(13, "", &[32, 2])),
            ("MIXED", channel(13, "", &[2, 32])),
            ("R1", channel(13, "", &[32])),
            ("R2", channel(13, "", &[32])),
            ("DEPT", channel(7, "0.5 m", &[1])),
            ("RHOB", channel(2, "g/cm3", &[1])),
        ];
        let frames = [("WAVES", frame(&["TDEP", "PWF4", "MIXED", "R1", "R2"])), ("SLOW", frame(&["DEPT", "RHOB"]))];
        records.extend([
            (0x80, 0, set("FILE-HEADER", &[("ID", 20)], &[("1", vec![(1, "", ident("pass"))])])),
            (0x80, 4, set("FRAME", &[("CHANNELS", 23), ("INDEX-TYPE", 19)], &frames)),
            (0x80, 3, set("CHANNEL", &[("REPRESENTATION-CODE", 15), ("UNITS", 27), ("DIMENSION", 18)], &channels)),
            (
                0x80,
                5,
                set(
                    "PARAMETER",
                    &[("VALUES", 2)],
                    &[("DSI4", vec![(1, "us", (10f32 + pass as f32).to_be_bytes().to_vec())])],
                ),
            ),
        ]);
        for row in 0..3 {
            let samples = |order: &mut dyn Iterator<Item = (usize, usize)>| {
                order.flat_map(|(r, n)| dlis_sample(row, r, n).to_be_bytes()).collect::<Vec<u8>>()
            };
            let plain = samples(&mut (0..64).map(|n| (n / 32, n % 32)));
            let (depth, mixed) =
                ((100.0 - row as f32).to_be_bytes().to_vec(), samples(&mut (0..64).map(|n| (n % 2, n / 2))));
            records.push((0, 0, [name("WAVES"), vec![row as u8 + 1], depth, plain.clone(), mixed, plain].concat()));
            let (depth, density) =
                ((2.0 * 0.3048 * (100.0 - 2.0 * row as f64)).to_be_bytes(), [2.0, 2.5, -999.25f32][row].to_be_bytes());
            records.push((0, 0, [name("SLOW"), vec![row as u8 + 1], depth.to_vec(), density.to_vec()].concat()));
        }
    }

    let mut blocks = vec![format!("{:<80}", "   1V1.00RECORD 8192made for a test").into_bytes()];
    for (explicit, code, body) in records {
        let parts: Vec<&[u8]> = body.chunks(51).collect();
        for (n, part) in parts.iter().enumerate() {
            let padding = 12 + part.len() % 2;
            let length = (4 + part.len() + padding + 4) as u16;
            let attributes =
                explicit | 0x07 | if n > 0 { 0x40 } else { 0 } | if n + 1 < parts.len() { 0x20 } else { 0 };
            let header = [(length + 4).to_be_bytes(), [0xff, 1], length.to_be_bytes(), [attributes, code]].concat();
            blocks.push(
                [header, part.to_vec(), vec![padding as u8; padding], vec![0, 0], length.to_be_bytes().to_vec()]
                    .concat(),
            );
        }
    }
    let (mut file, mut before) = (Vec::new(), 0);
    for block in blocks {
        if on_tape {
            let here = file.len() as u32;
            file.extend(
                [0, std::mem::replace(&mut before, here), here + 12 + block.len() as u32]
                    .map(u32::to_le_bytes)
                    .concat(),
            );
        }
        file.extend(block);
    }
    file
}

/// An ODP sonic file of the DSI in this mode: 2 receivers of 16 samples at 40 us, with depths in feet.
pub fn odp(depths: i32, mode: i32) -> Vec<u8> {
    let mut file =
        [[depths, 16, 2, 0, mode].map(i32::to_be_bytes).concat(), [1.0, 0.3048, 40f32].map(f32::to_be_bytes).concat()]
            .concat();
    file.resize(4 * 33, 0);
    for row in 0..depths {
        file.extend(
            [100.0 + row as f32].into_iter().chain((0..32).map(|n| (100 * row + n) as f32)).flat_map(f32::to_be_bytes),
        );
    }
    file
}

pub const WAF: &str =
    "Depth,2.00 us,6.00 us,10.00 us,14.00 us\nft, , , , \n10.00,1.5,-2,3,4\n10.50,5,-999.25,7,8\n11.00,9,10,11,12\n";
