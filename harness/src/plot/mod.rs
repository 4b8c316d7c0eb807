//! Pictures, drawn with plotters and an embedded font.

mod axis;
mod chart;
mod paving;

use std::sync::Once;

use plotters::coord::Shift;
use plotters::prelude::*;

pub use axis::{Axis, Scale};
pub use chart::{Chart, Mark, Panels, Point, Series};
pub use paving::{PavingPicture, Slice};

use crate::failure::{Failure, Result};

const FONT: &str = "sans-serif";
const INK: RGBColor = RGBColor(40, 40, 40);

type Drawn<B> = std::result::Result<(), DrawingAreaErrorKind<<B as DrawingBackend>::ErrorType>>;

pub trait Picture {
    fn size(&self) -> (u32, u32);

    fn draw<B: DrawingBackend>(&self, area: &DrawingArea<B, Shift>) -> Drawn<B>;

    fn svg(&self) -> Result<String> {
        let mut svg = String::new();
        paint(self, SVGBackend::with_string(&mut svg, self.size()))?;
        Ok(svg)
    }

    fn png(&self) -> Result<Vec<u8>> {
        let (width, height) = self.size();
        let mut pixels = vec![0; 3 * (width * height) as usize];
        paint(self, BitMapBackend::with_buffer(&mut pixels, self.size()))?;
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, width, height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.write_header().and_then(|mut writer| writer.write_image_data(&pixels)).map_err(Failure::other)?;
        Ok(file)
    }
}

fn paint<B: DrawingBackend>(picture: &(impl Picture + ?Sized), backend: B) -> Result {
    static REGISTER: Once = Once::new();
    REGISTER.call_once(|| {
        assert!(
            plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular()).is_ok(),
            "the embedded font is valid"
        );
    });
    let area = backend.into_drawing_area();
    area.fill(&WHITE)
        .and_then(|()| picture.draw(&area))
        .and_then(|()| area.present())
        .map_err(|error| Failure::other(format!("cannot draw: {error}")))
}

fn font(size: u32) -> TextStyle<'static> {
    (FONT, size).into_font().color(&INK)
}

/// Users' text, made safe for XML and short enough to fit.
fn label(text: &str, most: usize) -> String {
    let text = crate::console::printable(text);
    if text.chars().count() <= most { text } else { text.chars().take(most - 1).chain(['…']).collect() }
}

/// Roughly how wide `text` is drawn, erring wide.
fn text_width(text: &str, size: u32) -> u32 {
    (text.chars().count() as u32 * size).div_ceil(2)
}
