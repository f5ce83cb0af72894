//! The objects of a PDF file, and the table that finds them.

use super::{MARGIN_PT, PAPER_PT, PT_PER_PIXEL, UNITS_PER_PIXEL};
use crate::image::{BLANK, Image};
use crate::paper::Placed;
use flate2::Compression;
use flate2::write::ZlibEncoder;
use std::io::{self, Write};

/// Objects are numbered from 1. These three come first, since every page refers to them or they to it.
const CATALOGUE: usize = 1;
const PAGE_TREE: usize = 2;
const OPACITIES: usize = 3;

#[derive(Default)]
pub(super) struct File {
    /// Those after the first three.
    objects: Vec<Vec<u8>>,
    pages: Vec<usize>,
}

impl File {
    /// A page with these pictures under these marks.
    pub(super) fn add_page(&mut self, pictures: &[Placed<'_>], marks: &str) -> io::Result<()> {
        let [width_pt, height_pt] = PAPER_PT;
        let (unit_pt, top_pt) = (PT_PER_PIXEL / f64::from(UNITS_PER_PIXEL), height_pt - MARGIN_PT);
        let mut content = format!("{unit_pt:.7} 0 0 -{unit_pt:.7} {MARGIN_PT} {top_pt:.2} cm 1 J 1 j\n");
        let mut images = String::new();
        for Placed { image, pixels: [xs, ys], panel: [panel_xs, panel_ys] } in pictures {
            let number = self.add_image(image)?;
            images += &format!("/I{number} {number} 0 R ");
            let clip = format!("{} {} {} {} re W n", panel_xs.start, panel_ys.start, panel_xs.len(), panel_ys.len());
            content += &format!("q {clip} {} 0 0 -{} {} {} cm /I{number} Do Q\n", xs.len(), ys.len(), xs.start, ys.end);
        }
        let content = self.add_stream("", (content + marks).as_bytes())?;
        let resources = format!("/Resources << /ExtGState {OPACITIES} 0 R /XObject << {images}>> >>");
        let paper = format!("/MediaBox [0 0 {width_pt} {height_pt}]");
        let page = format!("<< /Type /Page /Parent {PAGE_TREE} 0 R {paper} {resources} /Contents {content} 0 R >>");
        let number = self.add(page.into());
        self.pages.push(number);
        Ok(())
    }

    pub(super) fn finish(self) -> Vec<u8> {
        let pages: Vec<String> = self.pages.iter().map(|number| format!("{number} 0 R")).collect();
        let opacity = |percent: u8| format!("/A{percent} << /CA {0} /ca {0} >>", f64::from(percent) / 100.0);
        let first = [
            // A log that is shrunk to fit the printer has lost its scale.
            format!("<< /Type /Catalog /Pages {PAGE_TREE} 0 R /ViewerPreferences << /PrintScaling /None >> >>"),
            format!("<< /Type /Pages /Count {} /Kids [{}] >>", pages.len(), pages.join(" ")),
            format!("<< {} >>", (0..=100).map(opacity).collect::<Vec<_>>().join("\n")),
        ];
        let count = first.len() + self.objects.len() + 1;
        // The comment's high bytes tell other programs that the file is not text.
        let mut bytes = b"%PDF-1.6\n%\xe2\xe3\xcf\xd3\n".to_vec();
        let mut table = format!("xref\n0 {count}\n0000000000 65535 f \n");
        for (number, object) in (1..).zip(first.map(String::into_bytes).into_iter().chain(self.objects)) {
            table += &format!("{:010} 00000 n \n", bytes.len());
            bytes.extend([format!("{number} 0 obj\n").as_bytes(), &object, b"\nendobj\n"].concat());
        }
        table += &format!("trailer\n<< /Size {count} /Root {CATALOGUE} 0 R >>\nstartxref\n{}\n%%EOF\n", bytes.len());
        bytes.extend(table.bytes());
        bytes
    }

    fn add(&mut self, object: Vec<u8>) -> usize {
        self.objects.push(object);
        OPACITIES + self.objects.len()
    }

    fn add_stream(&mut self, entries: &str, content: &[u8]) -> io::Result<usize> {
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
        encoder.write_all(content)?;
        let packed = encoder.finish()?;
        let head = format!("<< {entries} /Filter /FlateDecode /Length {} >>\nstream\n", packed.len());
        Ok(self.add([head.as_bytes(), &packed, b"\nendstream"].concat()))
    }

    fn add_image(&mut self, image: &Image) -> io::Result<usize> {
        let palette: Vec<String> =
            (0..=BLANK).flat_map(|pixel| image.colour(pixel)).map(|part| format!("{part:02x}")).collect();
        let colours = format!("/BitsPerComponent 8 /ColorSpace [/Indexed /DeviceRGB {BLANK} <{}>]", palette.concat());
        let entries = format!("/Subtype /Image /Width {} /Height {} {colours}", image.columns, image.rows());
        self.add_stream(&entries, &image.pixels)
    }
}
