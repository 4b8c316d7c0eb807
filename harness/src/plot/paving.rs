//! A picture of a paving: a strip for one variable, and a slice for three or more.

use std::ops::Range;

use paveall_solver::{Bounds, Declaration, Problem};
use plotters::prelude::*;

use super::axis::Ruler;
use super::{Area, Drawn, INK, Picture, font, label};
use crate::analysis::notation::short;
use crate::console;
use crate::failure::{Failure, Result};
use crate::files::boxes::{Boxes, Kind};

const INNER: [u8; 3] = [134, 197, 235];
const INNER_EDGE: [u8; 3] = [44, 132, 190];
const BOUNDARY: [u8; 3] = [213, 94, 0];
const EXCLUDED: [u8; 3] = [240, 240, 240];

/// With more boxes than this in view they are drawn as one image, so that the file stays small.
const MOST_SHAPES: usize = 3000;
/// A box narrower than this many pixels gets no outline, which would hide it.
const OUTLINED_PIXELS: i32 = 4;

/// The picture is zoomed where its boxes span less than this share of each axis.
const ZOOM_BELOW: f64 = 0.04;

/// Which two variables are shown, and the value of each other one.
pub struct Slice {
    horizontal: usize,
    vertical: Option<usize>,
    /// `None` for a variable that is shown or has no value yet.
    fixed: Vec<Option<f64>>,
}

impl Slice {
    /// Fixes the named variables, and shows the first two of the others. Each value is a decimal, given by its nearest
    /// double and its enclosure.
    pub fn new(problem: &Problem, values: &[(String, f64, Bounds)]) -> Result<Self> {
        let variables = problem.variables();
        let mut fixed = vec![None; variables.len()];
        for (name, value, enclosure) in values {
            let index = variables.iter().position(|variable| variable.name() == name);
            let index =
                index.ok_or_else(|| Failure::input(format!("--slice: `{name}` is not a variable of the problem")))?;
            let domain = variables[index].bounds();
            if !(domain.contains(enclosure.lo()) && domain.contains(enclosure.hi())) {
                return Err(Failure::input(format!("--slice: {value} is outside the domain of `{name}`")));
            }
            // Boxes end at doubles, so a decimal is in the same box as the double below it.
            fixed[index] = Some(enclosure.lo());
            let inward = if enclosure.lo() == domain.lo() { enclosure.hi() } else { enclosure.lo().next_down() };
            let is_at_end = enclosure.width() > 0.0 && (enclosure.lo() == domain.lo() || enclosure.hi() == domain.hi());
            if is_at_end && !variables[index].is_fixed() {
                console::notice(format_args!(
                    "--slice: {name} = {value} is within rounding of its domain's end, where no box is decided; the slice is at {inward}"
                ));
                fixed[index] = Some(inward);
            }
        }
        let mut free: Vec<_> = (0..variables.len()).filter(|&index| fixed[index].is_none()).collect();
        let first = *free.first().ok_or_else(|| Failure::input("--slice: leave at least one variable to draw"))?;
        free.retain(|&index| variables[index].bounds().lo().next_up() < variables[index].bounds().hi());
        Ok(Self { horizontal: free.first().copied().unwrap_or(first), vertical: free.get(1).copied(), fixed })
    }

    /// Gives each hidden variable that has no value that of the middle of a box.
    pub fn through(mut self, sides: Option<&[Bounds]>) -> Self {
        for (index, side) in sides.into_iter().flatten().enumerate() {
            if index != self.horizontal && Some(index) != self.vertical {
                self.fixed[index].get_or_insert(side.mid());
            }
        }
        self
    }

    /// Gives each hidden variable that has no value that of the middle of the largest box in view,
    /// an inner one if there is one, so that the slice has something to show.
    pub fn aimed(self, problem: &Problem, boxes: &impl Boxes) -> Self {
        let is_hidden =
            |index: usize| index != self.horizontal && Some(index) != self.vertical && self.fixed[index].is_none();
        let mut largest = boxes.largest_inner().filter(|sides| self.cuts(problem, sides)).map(<[_]>::to_vec);
        if largest.is_none() && (0..self.fixed.len()).any(is_hidden) {
            let mut best = (false, -1.0);
            boxes.for_each(&self.region(problem), |kind, sides| {
                let rank =
                    (kind == Kind::Inner, sides.iter().map(|side| side.width()).filter(|&width| width > 0.0).product());
                if rank > best && self.cuts(problem, sides) {
                    (best, largest) = (rank, Some(sides.to_vec()));
                }
            });
        }
        let domain = || problem.variables().iter().map(Declaration::bounds).collect();
        self.through(Some(&largest.unwrap_or_else(domain)))
    }

    /// The part of the domain that is in view.
    pub fn region(&self, problem: &Problem) -> Vec<Bounds> {
        let side = |(value, variable): (&Option<f64>, &Declaration)| {
            value.and_then(|value| Bounds::between(value, value)).unwrap_or(variable.bounds())
        };
        self.fixed.iter().zip(problem.variables()).map(side).collect()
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

pub struct PavingPicture<B> {
    title: String,
    horizontal: (String, Range<f64>),
    vertical: Option<(String, Range<f64>)>,
    problem: Problem,
    slice: Slice,
    boxes: B,
    /// A box to outline on top.
    design: Option<Vec<Bounds>>,
}

impl<B: Boxes> PavingPicture<B> {
    pub fn new(name: &str, problem: &Problem, slice: Slice, boxes: B) -> Self {
        let variables = problem.variables();
        let view = zoomed(problem, &slice, &boxes);
        let note = if view.is_some() { ", zoomed" } else { "" };
        let axis = |index: usize| {
            let side = view.as_ref().map_or(variables[index].bounds(), |view| view[index]);
            let padding = if side.lo().next_up() < side.hi() { 0.0 } else { 0.5_f64.max(1e-3 * side.hi().abs()) };
            (label(variables[index].name(), 40), side.lo() - padding..side.hi() + padding)
        };
        let values = variables
            .iter()
            .zip(&slice.fixed)
            .filter_map(|(variable, value)| Some(format!("{} = {}", variable.name(), short((*value)?, 5))));
        let values: Vec<_> = values.collect();
        Self {
            title: if values.is_empty() {
                format!("{name}{note}")
            } else {
                format!("{name}, sliced at {}{note}", values.join(", "))
            },
            horizontal: axis(slice.horizontal),
            vertical: slice.vertical.map(axis),
            problem: problem.clone(),
            slice,
            boxes,
            design: None,
        }
    }

    pub fn with_design(self, design: Option<Vec<Bounds>>) -> Self {
        Self { design, ..self }
    }
}

/// The surroundings of the boxes in view, if they would be a speck in the whole domain.
fn zoomed(problem: &Problem, slice: &Slice, boxes: &impl Boxes) -> Option<Vec<Bounds>> {
    let (mut view, axes) = (slice.region(problem), [slice.horizontal, slice.vertical?]);
    let mut spans = [(f64::INFINITY, f64::NEG_INFINITY); 2];
    let is_speck = boxes.try_for_each(&view, |_, sides| {
        spans.iter_mut().zip(axes).try_for_each(|((lo, hi), axis)| {
            (*lo, *hi) = (lo.min(sides[axis].lo()), hi.max(sides[axis].hi()));
            if *hi - *lo < ZOOM_BELOW * view[axis].width() { Ok(()) } else { Err(()) }
        })
    });
    is_speck.ok()?;
    for ((lo, hi), axis) in spans.into_iter().zip(axes) {
        let margin = Some(0.2 * (hi - lo)).filter(|&margin| margin > 1e-9 * hi.abs() + 1e-100)?;
        view[axis] = Bounds::between((lo - margin).max(view[axis].lo()), (hi + margin).min(view[axis].hi()))?;
    }
    Some(view)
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
    /// Doubt is never painted over.
    fn paint(&self, pixels: &mut [[u8; 3]], width: i32) {
        let [(left, top), (right, bottom)] = self.corners;
        for y in top..=bottom {
            for (x, pixel) in
                (left..=right).zip(&mut pixels[(y * width + left) as usize..]).filter(|(_, pixel)| **pixel != BOUNDARY)
            {
                let on_edge = self.outlined && (x == left || x == right || y == top || y == bottom);
                *pixel = if on_edge { INNER_EDGE } else { self.fill };
            }
        }
    }
}

impl<B: Boxes> Picture for PavingPicture<B> {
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
        let corners = |sides: &[Bounds]| {
            let (bottom, top) = self.slice.vertical.map_or((0.0, 1.0), |index| (sides[index].lo(), sides[index].hi()));
            [pixel(sides[self.slice.horizontal].lo(), top), pixel(sides[self.slice.horizontal].hi(), bottom)]
        };
        let (mut pixels, mut patches) = (vec![EXCLUDED; (size.0 * size.1) as usize], Vec::new());
        self.boxes.for_each(&self.slice.region(&self.problem), |kind, sides| {
            if self.slice.cuts(&self.problem, sides) {
                let corners = corners(sides);
                let smaller = (corners[1].0 - corners[0].0).min(corners[1].1 - corners[0].1);
                let is_inner = kind == Kind::Inner;
                let patch = Patch {
                    corners,
                    fill: if is_inner { INNER } else { BOUNDARY },
                    outlined: is_inner && smaller >= OUTLINED_PIXELS,
                };
                patch.paint(&mut pixels, size.0);
                patches.extend((patches.len() <= MOST_SHAPES).then_some(patch));
            }
        });
        if patches.len() <= MOST_SHAPES {
            // Boundary boxes go last, and at least a pixel wide.
            patches.sort_by_key(|patch| patch.fill == BOUNDARY);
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
            let image: Option<BitMapElement<_>> =
                BitMapElement::with_owned_buffer(origin, (size.0 as u32, size.1 as u32), pixels.into_flattened());
            area.draw(&image.expect("the buffer has the image's size"))?;
        }
        if let Some(sides) = &self.design {
            area.draw(&Rectangle::new(corners(sides).map(|(x, y)| (origin.0 + x, origin.1 + y)), INK.stroke_width(3)))?;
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
        let shift = if self.design.is_some() { 58 } else { 0 };
        if self.design.is_some() {
            legend.draw(&Rectangle::new([(556, 4), (574, 22)], INK.stroke_width(3)))?;
            legend.draw(&Text::new("the box", (582, 6), font(17)))?;
        }
        for (left, name, fill) in entries.map(|(left, name, fill)| (left - shift, name, fill)) {
            legend.draw(&Rectangle::new([(left, 4), (left + 18, 22)], colour(fill).filled()))?;
            legend.draw(&Rectangle::new([(left, 4), (left + 18, 22)], INK))?;
            legend.draw(&Text::new(name, (left + 26, 6), font(17)))?;
        }
        Ok(())
    }
}
