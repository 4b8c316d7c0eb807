//! A picture as a list of shapes, which plotters draws into and each format is made from.

use std::convert::Infallible;

use plotters::style::text_anchor::Pos;
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind, FontTransform,
};

use crate::failure::Failure;

pub(super) const FONT: &str = "sans-serif";

pub(super) fn cannot_draw(cause: impl std::fmt::Display) -> Failure {
    Failure::other(format!("cannot draw: {cause}"))
}

#[derive(Clone, Copy)]
pub(super) struct Pen {
    pub(super) colour: BackendColor,
    pub(super) width: u32,
}

impl BackendStyle for Pen {
    fn color(&self) -> BackendColor {
        self.colour
    }

    fn stroke_width(&self) -> u32 {
        self.width
    }
}

pub(super) enum Shape {
    Path(Vec<BackendCoord>),
    Polygon(Vec<BackendCoord>),
    Rectangle {
        corners: [BackendCoord; 2],
        filled: bool,
    },
    Ring {
        centre: BackendCoord,
        radius: u32,
    },
    /// If `is_upright`, it reads from the bottom up.
    Text {
        text: String,
        at: BackendCoord,
        size: f64,
        anchor: Pos,
        is_upright: bool,
    },
    /// Red, green and blue for each pixel, row by row.
    Image {
        at: BackendCoord,
        size: (u32, u32),
        pixels: Vec<u8>,
    },
}

pub struct Sketch {
    pub(super) size: (u32, u32),
    pub(super) shapes: Vec<(Shape, Pen)>,
}

type Added = std::result::Result<(), DrawingErrorKind<Infallible>>;

impl Sketch {
    pub(super) fn blank(size: (u32, u32)) -> Self {
        Self { size, shapes: Vec::new() }
    }

    fn add(&mut self, shape: Shape, style: &impl BackendStyle) -> Added {
        let pen = Pen { colour: style.color(), width: style.stroke_width() };
        self.shapes.extend((pen.colour.alpha > 0.0).then_some((shape, pen)));
        Ok(())
    }
}

impl DrawingBackend for &mut Sketch {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        self.size
    }

    fn ensure_prepared(&mut self) -> Added {
        Ok(())
    }

    fn present(&mut self) -> Added {
        Ok(())
    }

    fn draw_pixel(&mut self, (x, y): BackendCoord, colour: BackendColor) -> Added {
        self.draw_rect((x, y), (x + 1, y + 1), &colour, true)
    }

    fn draw_line<S: BackendStyle>(&mut self, from: BackendCoord, to: BackendCoord, style: &S) -> Added {
        self.draw_path([from, to], style)
    }

    fn draw_rect<S: BackendStyle>(&mut self, near: BackendCoord, far: BackendCoord, style: &S, filled: bool) -> Added {
        self.add(Shape::Rectangle { corners: [near, far], filled }, style)
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(&mut self, path: I, style: &S) -> Added {
        self.add(Shape::Path(path.into_iter().collect()), style)
    }

    fn draw_circle<S: BackendStyle>(&mut self, centre: BackendCoord, radius: u32, style: &S, _filled: bool) -> Added {
        self.add(Shape::Ring { centre, radius }, style)
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(&mut self, corners: I, style: &S) -> Added {
        self.add(Shape::Polygon(corners.into_iter().collect()), style)
    }

    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, at: BackendCoord) -> Added {
        let is_upright = matches!(style.transform(), FontTransform::Rotate270);
        let shape = Shape::Text { text: text.to_owned(), at, size: style.size(), anchor: style.anchor(), is_upright };
        if text.is_empty() { Ok(()) } else { self.add(shape, &style.color()) }
    }

    fn blit_bitmap(&mut self, at: BackendCoord, size: (u32, u32), pixels: &[u8]) -> Added {
        self.add(Shape::Image { at, size, pixels: pixels.to_vec() }, &BackendColor { alpha: 1.0, rgb: (0, 0, 0) })
    }
}
