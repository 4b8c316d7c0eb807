//! Charts of lines and points, with the legend beside them.

use plotters::coord::Shift;
use plotters::prelude::*;

use super::axis::{Axis, Scale};
use super::{Drawn, INK, Picture, font, label, text_width};

/// Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(0, 0, 0),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(130, 130, 130),
];
const GRID: RGBColor = RGBColor(228, 228, 228);
const PLOT_SIZE: (u32, u32) = (470, 370);
const LEGEND_CHARACTERS: usize = 40;

/// The outline of each series' marker, so that colour is never the only difference.
const SHAPES: [&[(i32, i32)]; 4] = [
    &[(-2, -4), (2, -4), (4, -2), (4, 2), (2, 4), (-2, 4), (-4, 2), (-4, -2)],
    &[(-4, -4), (4, -4), (4, 4), (-4, 4)],
    &[(0, -5), (5, 4), (-5, 4)],
    &[(0, -5), (5, 0), (0, 5), (-5, 0)],
];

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
    /// A horizontal bar; an infinite end runs to the edge.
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

pub struct Series {
    /// Empty for a series that the legend leaves out.
    pub name: String,
    /// Series with the same style have the same colour and marker.
    pub style: usize,
    pub joined: bool,
    pub points: Vec<Point>,
}

impl Series {
    pub fn line(name: impl Into<String>, style: usize, points: Vec<Point>) -> Self {
        Self { name: name.into(), style, joined: true, points }
    }

    pub fn scatter(name: impl Into<String>, style: usize, points: Vec<Point>) -> Self {
        Self { joined: false, ..Self::line(name, style, points) }
    }

    fn colour(&self) -> RGBColor {
        COLOURS[self.style % COLOURS.len()]
    }

    fn draw_marker<B: DrawingBackend>(&self, area: &DrawingArea<B, Shift>, at: (i32, i32), mark: Mark) -> Drawn<B> {
        let shape = SHAPES[(self.style + self.style / COLOURS.len()) % SHAPES.len()];
        let outline: Vec<_> = shape.iter().chain(&shape[..1]).map(|(x, y)| (at.0 + x, at.1 + y)).collect();
        match mark {
            Mark::None => return Ok(()),
            Mark::Ringed => area.draw(&Circle::new(at, 10, INK.stroke_width(2)))?,
            Mark::Solid | Mark::Hollow => {}
        }
        area.draw(&Polygon::new(
            outline.clone(),
            if mark == Mark::Hollow { WHITE.filled() } else { self.colour().filled() },
        ))?;
        area.draw(&PathElement::new(outline, self.colour()))
    }
}

pub struct Chart {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    /// A thin line between two points, such as that of equality.
    pub guide: Option<[(f64, f64); 2]>,
}

impl Chart {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis, series: Vec<Series>) -> Self {
        Self { title: title.into(), x, y, series, guide: None }
    }

    fn legend(&self) -> impl Iterator<Item = (String, &Series)> {
        let named = self.series.iter().filter(|series| !series.name.is_empty() && !series.points.is_empty());
        named.map(|series| (label(&series.name, LEGEND_CHARACTERS), series))
    }

    fn legend_width(&self) -> u32 {
        self.legend().map(|(name, _)| 40 + text_width(&name, 15)).max().unwrap_or(0)
    }

    fn rulers(&self) -> [super::axis::Ruler; 2] {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let guide = || self.guide.iter().flatten();
        let bars = points().filter_map(|point| point.x_interval).flat_map(|(low, high)| [low, high]);
        [
            self.x.ruler(points().map(|point| point.x).chain(bars).chain(guide().map(|end| end.0)), 6),
            self.y.ruler(
                points().map(|point| point.y).chain(guide().map(|end| end.1)),
                if matches!(self.y.scale, Scale::Named(_)) { 200 } else { 9 },
            ),
        ]
    }

    fn size(&self) -> (u32, u32) {
        let rows =
            if let Scale::Named(names) = &self.y.scale { 100 + 34 * names.len().min(200) as u32 } else { PLOT_SIZE.1 };
        (
            PLOT_SIZE.0 + self.rulers()[1].label_width() + self.legend_width(),
            rows.max(60 + 22 * self.legend().count() as u32),
        )
    }

    fn draw<B: DrawingBackend>(&self, area: &DrawingArea<B, Shift>) -> Drawn<B> {
        let (plot, legend) = area.split_horizontally(self.size().0 - self.legend_width());
        let [x, y] = self.rulers();
        let mut chart = ChartBuilder::on(&plot)
            .caption(label(&self.title, 56), font(19))
            .margin(10)
            .margin_right(22)
            .x_label_area_size(46)
            .y_label_area_size(y.label_width() + 32)
            .build_cartesian_2d(x, y)?;
        let mut mesh = chart.configure_mesh();
        mesh.bold_line_style(GRID)
            .label_style(font(15))
            .axis_desc_style(font(16))
            .x_desc(&self.x.title)
            .y_desc(&self.y.title)
            .draw()?;
        let origin = area.get_base_pixel();
        let pixel = |x: f64, y: f64| {
            let at = chart.backend_coord(&(self.x.position(x), self.y.position(y)));
            (at.0 - origin.0, at.1 - origin.1)
        };
        if let Some(ends) = self.guide {
            area.draw(&PathElement::new(ends.map(|(x, y)| pixel(x, y)), INK))?;
        }
        for series in &self.series {
            let line = series.colour().stroke_width(2);
            if series.joined {
                area.draw(&PathElement::new(
                    series.points.iter().map(|point| pixel(point.x, point.y)).collect::<Vec<_>>(),
                    line,
                ))?;
            }
            for point in &series.points {
                if let Some((low, high)) = point.x_interval {
                    area.draw(&PathElement::new([pixel(low, point.y), pixel(high, point.y)], line))?;
                }
                series.draw_marker(area, pixel(point.x, point.y), point.mark)?;
            }
        }
        for (y, (name, series)) in (48..).step_by(22).zip(self.legend()) {
            legend.draw(&PathElement::new([(0, y), (24, y)], series.colour().stroke_width(2)))?;
            series.draw_marker(
                &legend,
                (12, y),
                if series.points[0].mark == Mark::None { Mark::None } else { Mark::Solid },
            )?;
            legend.draw(&Text::new(name, (31, y - 6), font(15)))?;
        }
        Ok(())
    }
}

/// Charts side by side.
pub struct Panels(pub Vec<Chart>);

impl Picture for Panels {
    fn size(&self) -> (u32, u32) {
        self.0.iter().map(Chart::size).fold((0, 0), |total, size| (total.0 + size.0, total.1.max(size.1)))
    }

    fn draw<B: DrawingBackend>(&self, area: &DrawingArea<B, Shift>) -> Drawn<B> {
        let mut rest = area.clone();
        for chart in &self.0 {
            let own;
            (own, rest) = rest.split_horizontally(chart.size().0);
            chart.draw(&own)?;
        }
        Ok(())
    }
}
