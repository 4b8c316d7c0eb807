//! A picture of a paving: a strip for one variable, and a slice for three or more.

use std::ops::Range;

use paveall_solver::{Bounds, Declaration, Problem};
use plotters::prelude::*;

use super::axis::Ruler;
use super::{Area, Drawn, INK, Picture, font, label};
use crate::failure::{Failure, Result};
use crate::files::boxes::Kind;

const INNER: [u8; 3] = [134, 197, 235];
const INNER_EDGE: [u8; 3] = [44, 132, 190];
const BOUNDARY: [u8; 3] = [213, 94, 0];
const EXCLUDED: [u8; 3] = [240, 240, 240];

/// With more boxes than this in view they are drawn as one image, so that the file stays small.
const MOST_SHAPES: usize = 3000;
/// A box narrower than this many pixels gets no outline, which would hide it.
const OUTLINED_PIXELS: i32 = 4;

/// Which two variables are shown, and the value of each other one.
pub struct Slice {
    horizontal: usize,
    vertical: Option<usize>,
    /// `None` for a variable that is shown or has no value yet.
    fixed: Vec<Option<f64>>,
}

impl Slice {
    /// Fixes the named variables, and shows the first two of the others.
    pub fn new(problem: &Problem, values: &[(String, f64)]) -> Result<Self> {
        let variables = problem.variables();
        let mut fixed = vec![None; variables.len()];
        for (name, value) in values {
            let index = variables.iter().position(|variable| variable.name() == name);
            let index =
                index.ok_or_else(|| Failure::input(format!("--slice: `{name}` is not a variable of the problem")))?;
            if !variables[index].bounds().contains(*value) {
                return Err(Failure::input(format!("--slice: {value} is outside the domain of `{name}`")));
            }
            fixed[index] = Some(*value);
        }
        let mut free: Vec<_> = (0..variables.len()).filter(|&index| fixed[index].is_none()).collect();
        let first = *free.first().ok_or_else(|| Failure::input("--slice: leave at least one variable to draw"))?;
        free.retain(|&index| variables[index].bounds().lo().next_up() < variables[index].bounds().hi());
        Ok(Self { horizontal: free.first().copied().unwrap_or(first), vertical: free.get(1).copied(), fixed })
    }

    /// Gives each hidden variable that has no value that of the middle of the largest box in view,
    /// an inner one if there is one, so that the slice has something to show.
    pub fn aimed<'a>(mut self, problem: &Problem, boxes: impl Iterator<Item = (Kind, &'a [Bounds])>) -> Self {
        let size =
            |sides: &[Bounds]| sides.iter().map(|side| side.width()).filter(|&width| width > 0.0).product::<f64>();
        let ranked = boxes
            .filter(|(_, sides)| self.cuts(problem, sides))
            .map(|(kind, sides)| ((kind == Kind::Inner, size(sides)), sides));
        let largest = ranked.reduce(|best, next| if next.0 > best.0 { next } else { best }).map(|(_, sides)| sides);
        for (index, variable) in problem.variables().iter().enumerate() {
            if index != self.horizontal && Some(index) != self.vertical {
                self.fixed[index].get_or_insert(largest.map_or(variable.bounds(), |sides| sides[index]).mid());
            }
        }
        self
    }

    /// Of two boxes that meet at the slice, only the upper is in it.
    pub fn cuts(&self, problem: &Problem, sides: &[Bounds]) -> bool {
        let is_in = |side: &Bounds, value: f64, variable: &Declaration| {
            side.contains(value) && (value < side.hi() || side.lo() == value || value == variable.bounds().hi())
        };
        sides
            .iter()
            .zip(&self.fixed)
            .zip(problem.variables())
            .all(|((side, value), variable)| value.is_none_or(|value| is_in(side, value, variable)))
    }
}

pub struct PavingPicture {
    title: String,
    horizontal: (String, Range<f64>),
    vertical: Option<(String, Range<f64>)>,
    /// Each box in view, as its ends along the two axes.
    shapes: Vec<(Kind, [f64; 4])>,
}

impl PavingPicture {
    pub fn new<'a>(
        name: &str,
        problem: &Problem,
        slice: &Slice,
        boxes: impl Iterator<Item = (Kind, &'a [Bounds])>,
    ) -> Self {
        let variables = problem.variables();
        let axis = |index: usize| {
            let side = variables[index].bounds();
            let padding = if side.lo().next_up() < side.hi() { 0.0 } else { 0.5_f64.max(1e-3 * side.hi().abs()) };
            (label(variables[index].name(), 40), side.lo() - padding..side.hi() + padding)
        };
        let shape = |(kind, sides): (Kind, &[Bounds])| {
            let (bottom, top) = slice.vertical.map_or((0.0, 1.0), |index| (sides[index].lo(), sides[index].hi()));
            (kind, [sides[slice.horizontal].lo(), sides[slice.horizontal].hi(), bottom, top])
        };
        let values = variables
            .iter()
            .zip(&slice.fixed)
            .filter_map(|(variable, value)| Some(format!("{} = {}", variable.name(), short((*value)?))));
        let values: Vec<_> = values.collect();
        Self {
            title: if values.is_empty() { name.to_owned() } else { format!("{name}, sliced at {}", values.join(", ")) },
            horizontal: axis(slice.horizontal),
            vertical: slice.vertical.map(axis),
            shapes: boxes.filter(|(_, sides)| slice.cuts(problem, sides)).map(shape).collect(),
        }
    }
}

/// To five significant digits.
fn short(value: f64) -> String {
    format!("{:?}", format!("{value:.4e}").parse().unwrap_or(value))
}

fn colour([red, green, blue]: [u8; 3]) -> RGBColor {
    RGBColor(red, green, blue)
}

/// A rectangle of pixels, both corners included.
struct Patch {
    corners: [(i32, i32); 2],
    fill: [u8; 3],
    outlined: bool,
}

impl Patch {
    fn paint(&self, pixels: &mut [u8], width: i32) {
        let [(left, top), (right, bottom)] = self.corners;
        for (x, y) in (top..=bottom).flat_map(|y| (left..=right).map(move |x| (x, y))) {
            let on_edge = self.outlined && (x == left || x == right || y == top || y == bottom);
            pixels[3 * (y * width + x) as usize..][..3].copy_from_slice(if on_edge { &INNER_EDGE } else { &self.fill });
        }
    }
}

impl Picture for PavingPicture {
    fn size(&self) -> (u32, u32) {
        (680, if self.vertical.is_some() { 700 } else { 210 })
    }

    fn draw(&self, area: &Area) -> Drawn {
        let (plot, legend) = area.split_vertically(self.size().1 - 36);
        let no_axis = Ruler { range: 0.0..1.0, ticks: Vec::new() };
        let (x, y) = (
            Ruler::linear(self.horizontal.1.clone()),
            self.vertical.as_ref().map_or(no_axis, |axis| Ruler::linear(axis.1.clone())),
        );
        let mut chart = ChartBuilder::on(&plot)
            .caption(label(&self.title, 64), font(20))
            .margin(12)
            .margin_right(36)
            .x_label_area_size(48)
            .y_label_area_size(y.label_width() + 36)
            .build_cartesian_2d(x.clone(), y.clone())?;
        let (origin, far) =
            (chart.backend_coord(&(x.range.start, y.range.end)), chart.backend_coord(&(x.range.end, y.range.start)));
        let size = (far.0 - origin.0 + 1, far.1 - origin.1 + 1);
        let canvas = area.clone().shrink((origin.0 as u32, origin.1 as u32), (size.0 as u32, size.1 as u32));
        let pixel = |x: f64, y: f64| {
            let at = chart.backend_coord(&(x, y));
            ((at.0 - origin.0).clamp(0, size.0 - 1), (at.1 - origin.1).clamp(0, size.1 - 1))
        };
        // Boundary boxes go last, and at least a pixel wide, so that doubt is never painted over.
        let patches = [(Kind::Inner, INNER), (Kind::Boundary, BOUNDARY)].into_iter().flat_map(|(kind, fill)| {
            self.shapes.iter().filter(move |shape| shape.0 == kind).map(move |&(_, [left, right, bottom, top])| {
                let corners = [pixel(left, top), pixel(right, bottom)];
                let smaller = (corners[1].0 - corners[0].0).min(corners[1].1 - corners[0].1);
                Patch { corners, fill, outlined: kind == Kind::Inner && smaller >= OUTLINED_PIXELS }
            })
        });
        if self.shapes.len() <= MOST_SHAPES {
            canvas.fill(&colour(EXCLUDED))?;
            for Patch { corners: [near, far], fill, outlined } in patches {
                area.draw(&Rectangle::new(
                    [(origin.0 + near.0, origin.1 + near.1), (origin.0 + far.0 + 1, origin.1 + far.1 + 1)],
                    colour(fill).filled(),
                ))?;
                if outlined {
                    canvas.draw(&Rectangle::new([near, far], colour(INNER_EDGE)))?;
                }
            }
        } else {
            let mut pixels = EXCLUDED.repeat((size.0 * size.1) as usize);
            patches.for_each(|patch| patch.paint(&mut pixels, size.0));
            let image: Option<BitMapElement<_>> =
                BitMapElement::with_owned_buffer(origin, (size.0 as u32, size.1 as u32), pixels);
            area.draw(&image.expect("the buffer has the image's size"))?;
        }
        let y_title = self.vertical.as_ref().map_or("", |axis| &axis.0);
        chart
            .configure_mesh()
            .disable_mesh()
            .label_style(font(16))
            .axis_desc_style(font(19))
            .x_desc(&self.horizontal.0)
            .y_desc(y_title)
            .draw()?;

        let entries =
            [(70, "inner (solutions)", INNER), (260, "boundary (undecided)", BOUNDARY), (490, "excluded", EXCLUDED)];
        for (left, name, fill) in entries {
            legend.draw(&Rectangle::new([(left, 4), (left + 18, 22)], colour(fill).filled()))?;
            legend.draw(&Rectangle::new([(left, 4), (left + 18, 22)], INK))?;
            legend.draw(&Text::new(name, (left + 26, 6), font(17)))?;
        }
        Ok(())
    }
}
