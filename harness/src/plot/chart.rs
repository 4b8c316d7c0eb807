//! Charts of series on two axes, with the legend beside them.

use plotters::prelude::*;

use super::axis::{Axis, Ruler, Scale};
use super::{Area, Drawn, INK, Picture, Series, font, label, text_width};

const GRID: RGBColor = RGBColor(228, 228, 228);
const PLOT_SIZE: (u32, u32) = (470, 370);
const LEGEND_CHARACTERS: usize = 40;

pub struct Chart {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    /// A thin line between two points, such as that of equality.
    pub guide: Option<[(f64, f64); 2]>,
    /// In pixels, without the labels on its left and the legend.
    pub width: u32,
}

impl Chart {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis, series: Vec<Series>) -> Self {
        Self { title: title.into(), x, y, series, guide: None, width: PLOT_SIZE.0 }
    }

    fn legend(&self) -> impl Iterator<Item = (String, &Series)> {
        let named = self.series.iter().filter(|series| !series.name.is_empty() && !series.points.is_empty());
        named.map(|series| (label(&series.name, LEGEND_CHARACTERS), series))
    }

    fn legend_width(&self) -> u32 {
        self.legend().map(|(name, _)| 40 + text_width(&name, 15)).max().unwrap_or(0)
    }

    fn rulers(&self) -> [Ruler; 2] {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let guide = || self.guide.iter().flatten();
        let whiskers = points().filter_map(|point| point.x_interval).flat_map(|(low, high)| [low, high]);
        [
            self.x.ruler(
                points().map(|point| point.x).chain(whiskers).chain(guide().map(|end| end.0)),
                self.width as usize / 70,
            ),
            self.y.ruler(
                points().map(|point| point.y).chain(guide().map(|end| end.1)),
                if matches!(self.y.scale, Scale::Named(_)) { 200 } else { 9 },
            ),
        ]
    }

    fn size(&self) -> (u32, u32) {
        let row = (10 + 12 * self.series.iter().filter(|series| series.has_bars()).count() as u32).max(32);
        let rows =
            if let Scale::Named(names) = &self.y.scale { 100 + row * names.len().min(200) as u32 } else { PLOT_SIZE.1 };
        (
            self.width + self.rulers()[1].label_width() + self.legend_width(),
            rows.max(60 + 22 * self.legend().count() as u32),
        )
    }

    fn draw(&self, area: &Area) -> Drawn {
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
        let left = chart.plotting_area().get_base_pixel().0 - origin.0;
        // The first series is the one that others are compared with, so it goes on top.
        self.series.iter().rev().try_for_each(|series| series.draw(area, left, pixel))?;
        for (y, (name, series)) in (48..).step_by(22).zip(self.legend()) {
            series.draw_key(&legend, y)?;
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

    fn draw(&self, area: &Area) -> Drawn {
        let mut rest = area.clone();
        for chart in &self.0 {
            let own;
            (own, rest) = rest.split_horizontally(chart.size().0);
            chart.draw(&own)?;
        }
        Ok(())
    }
}
