//! Pictures. Each is laid out once with plotters, as a [`Sketch`], which gives every format.

mod axis;
mod chart;
mod format;
mod heat_map;
mod paving;
mod pdf;
mod series;
mod sketch;

use std::convert::Infallible;
use std::sync::Once;

use plotters::coord::Shift;
use plotters::prelude::*;

pub use axis::{Axis, Scale};
pub use chart::{Chart, Panels};
pub use format::Format;
pub use heat_map::{HeatMap, Tile};
pub use paving::{PavingPicture, Slice};
pub use series::{Mark, Point, Series, colour_code};
pub use sketch::Sketch;

use crate::failure::Result;
use sketch::{FONT, cannot_draw};

const INK: RGBColor = RGBColor(40, 40, 40);

type Area<'a> = DrawingArea<&'a mut Sketch, Shift>;
type Drawn = std::result::Result<(), DrawingAreaErrorKind<Infallible>>;

pub trait Picture {
    fn size(&self) -> (u32, u32);

    fn draw(&self, area: &Area) -> Drawn;

    fn sketch(&self) -> Result<Sketch> {
        static REGISTER: Once = Once::new();
        REGISTER.call_once(|| {
            assert!(
                plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular()).is_ok(),
                "the embedded font is valid"
            );
        });
        let mut sketch = Sketch::blank(self.size());
        let area = (&mut sketch).into_drawing_area();
        area.fill(&WHITE).and_then(|()| self.draw(&area)).map_err(cannot_draw)?;
        drop(area);
        Ok(sketch)
    }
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
