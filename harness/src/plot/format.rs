//! A sketch as a file of each format.

use plotters::prelude::{BitMapBackend, IntoFont, RGBColor, SVGBackend};
use plotters_backend::{DrawingBackend, FontTransform};

use super::pdf;
use super::sketch::{FONT, Shape, Sketch, cannot_draw};
use crate::failure::{Failure, Result};

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Svg,
    Png,
    Pdf,
}

impl Format {
    pub fn of_file(path: &std::path::Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default();
        let format = Self::ALL.into_iter().find(|format| extension.eq_ignore_ascii_case(format.extension()));
        format.ok_or_else(|| Failure::in_file(path, "a plot's name must end in .pdf, .svg or .png"))
    }

    pub const ALL: [Self; 3] = [Self::Svg, Self::Png, Self::Pdf];

    pub fn extension(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::Png => "png",
            Self::Pdf => "pdf",
        }
    }
}

impl Sketch {
    pub fn encode(&self, format: Format) -> Result<Vec<u8>> {
        match format {
            Format::Svg => self.svg().map(String::into_bytes),
            Format::Png => self.png(),
            Format::Pdf => pdf::encode(self),
        }
    }

    pub fn svg(&self) -> Result<String> {
        let mut svg = String::new();
        self.replay(SVGBackend::with_string(&mut svg, self.size))?;
        // A fifth of the file would be this default. Text holds no bare quotation mark.
        Ok(svg.replace(" opacity=\"1\"", ""))
    }

    fn png(&self) -> Result<Vec<u8>> {
        let (width, height) = self.size;
        let mut pixels = vec![0; 3 * (width * height) as usize];
        self.replay(BitMapBackend::with_buffer(&mut pixels, self.size))?;
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, width, height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.write_header().and_then(|mut writer| writer.write_image_data(&pixels)).map_err(cannot_draw)?;
        Ok(file)
    }

    fn replay(&self, mut backend: impl DrawingBackend) -> Result {
        for (shape, pen) in &self.shapes {
            let drawn = match shape {
                Shape::Path(points) => backend.draw_path(points.iter().copied(), pen),
                Shape::Polygon(points) => backend.fill_polygon(points.iter().copied(), pen),
                Shape::Rectangle { corners, filled } => backend.draw_rect(corners[0], corners[1], pen, *filled),
                Shape::Ring { centre, radius } => backend.draw_circle(*centre, *radius, pen, false),
                Shape::Text { text, at, size, anchor, is_upright } => {
                    let (red, green, blue) = pen.colour.rgb;
                    let turn = if *is_upright { FontTransform::Rotate270 } else { FontTransform::None };
                    let font = (FONT, *size).into_font().transform(turn);
                    backend.draw_text(text, &font.color(&RGBColor(red, green, blue)).pos(*anchor), *at)
                }
                Shape::Image { at, size, pixels } => backend.blit_bitmap(*at, *size, pixels),
            };
            drawn.map_err(cannot_draw)?;
        }
        backend.present().map_err(cannot_draw)
    }
}
