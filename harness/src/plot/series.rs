//! The lines, points and bars of a chart, and the colour and marker of each.

use plotters::prelude::*;

use super::{Area, Drawn, INK};

/// First Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
const COLOURS: [u32; 18] = [
    0x009e73, 0x000000, 0xe69f00, 0xcc79a7, 0x0072b2, 0xd55e00, 0x56b4e9, 0x882255, 0x999933, 0x332288, 0x828282,
    0xee3377, 0x117733, 0xaa4499, 0x8c510a, 0x44cccc, 0xccbb00, 0x9988ee,
];

/// The outline of each series' marker, so that colour is never the only difference.
const SHAPES: [&[(i32, i32)]; 5] = [
    &[(-4, -4), (4, -4), (4, 4), (-4, 4)],
    &[(-2, -4), (2, -4), (4, -2), (4, 2), (2, 4), (-2, 4), (-4, 2), (-4, -2)],
    &[(0, -5), (5, 4), (-5, 4)],
    &[(0, 5), (5, -4), (-5, -4)],
    &[(0, -5), (5, 0), (0, 5), (-5, 0)],
];

/// The colour of a style, as an SVG has it.
pub fn colour_code(style: usize) -> String {
    format!("#{:06X}", COLOURS[style % COLOURS.len()])
}

#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    Solid,
    /// The value is only a bound.
    Hollow,
    /// Singled out, as a step in a history.
    Ringed,
    None,
}

#[derive(Clone, Copy)]
pub struct Point {
    pub x: f64,
    pub y: f64,
    pub mark: Mark,
    /// A horizontal whisker; an infinite end runs to the edge.
    pub x_interval: Option<(f64, f64)>,
}

impl Point {
    pub fn new(x: f64, y: f64) -> Self {
        Self { x, y, mark: Mark::Solid, x_interval: None }
    }

    pub fn marked(self, mark: Mark) -> Self {
        Self { mark, ..self }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Line,
    Scatter,
    /// From the left edge, and this thick along the vertical axis.
    Bars(f64),
}

pub struct Series {
    /// Empty for a series that the legend leaves out.
    pub name: String,
    /// Series with the same style have the same colour and marker.
    style: usize,
    kind: Kind,
    pub points: Vec<Point>,
}

impl Series {
    pub fn line(name: impl Into<String>, style: usize, points: Vec<Point>) -> Self {
        Self { name: name.into(), style, kind: Kind::Line, points }
    }

    pub fn scatter(name: impl Into<String>, style: usize, points: Vec<Point>) -> Self {
        Self { kind: Kind::Scatter, ..Self::line(name, style, points) }
    }

    pub fn bars(name: impl Into<String>, style: usize, thickness: f64, points: Vec<Point>) -> Self {
        Self { kind: Kind::Bars(thickness), ..Self::line(name, style, points) }
    }

    pub fn unnamed(self) -> Self {
        Self { name: String::new(), ..self }
    }

    pub(super) fn has_bars(&self) -> bool {
        matches!(self.kind, Kind::Bars(_))
    }

    fn colour(&self) -> RGBColor {
        let [_, red, green, blue] = COLOURS[self.style % COLOURS.len()].to_be_bytes();
        RGBColor(red, green, blue)
    }

    /// `pixel` places a point, and `left` is where bars start.
    pub(super) fn draw(&self, area: &Area, left: i32, pixel: impl Fn(f64, f64) -> (i32, i32)) -> Drawn {
        let line = self.colour().stroke_width(2);
        if self.kind == Kind::Line && self.points.len() > 1 {
            area.draw(&PathElement::new(
                self.points.iter().map(|point| pixel(point.x, point.y)).collect::<Vec<_>>(),
                line,
            ))?;
        }
        for point in &self.points {
            if let Kind::Bars(thickness) = self.kind {
                let corners =
                    [(left, pixel(point.x, point.y + 0.5 * thickness).1), pixel(point.x, point.y - 0.5 * thickness)];
                area.draw(&Rectangle::new(
                    corners,
                    if point.mark == Mark::Hollow { line } else { self.colour().filled() },
                ))?;
                continue;
            }
            if let Some((low, high)) = point.x_interval {
                area.draw(&PathElement::new([pixel(low, point.y), pixel(high, point.y)], line))?;
            }
            self.draw_marker(area, pixel(point.x, point.y), point.mark)?;
        }
        Ok(())
    }

    /// Its sample in a legend, 24 pixels wide.
    pub(super) fn draw_key(&self, legend: &Area, y: i32) -> Drawn {
        if self.has_bars() {
            return legend.draw(&Rectangle::new([(0, y - 6), (24, y + 6)], self.colour().filled()));
        }
        legend.draw(&PathElement::new([(0, y), (24, y)], self.colour().stroke_width(2)))?;
        let has_marks = self.points.iter().any(|point| point.mark != Mark::None);
        self.draw_marker(legend, (12, y), if has_marks { Mark::Solid } else { Mark::None })
    }

    fn draw_marker(&self, area: &Area, at: (i32, i32), mark: Mark) -> Drawn {
        let mut outline: Vec<_> = SHAPES[self.style % SHAPES.len()].iter().map(|(x, y)| (at.0 + x, at.1 + y)).collect();
        match mark {
            Mark::None => Ok(()),
            Mark::Solid => area.draw(&Polygon::new(outline, self.colour())),
            Mark::Ringed => {
                area.draw(&Circle::new(at, 9, INK.stroke_width(2)))?;
                self.draw_marker(area, at, Mark::Solid)
            }
            Mark::Hollow => {
                area.draw(&Polygon::new(outline.clone(), WHITE))?;
                outline.push(outline[0]);
                area.draw(&PathElement::new(outline, self.colour()))
            }
        }
    }
}
