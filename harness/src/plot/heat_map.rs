//! A grid of factors, each on a colour that says which way it goes and how far.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::{Area, Drawn, Picture, font, label, text_width};

const ABOVE_ONE: [f64; 3] = [165.0, 45.0, 0.0];
const BELOW_ONE: [f64; 3] = [0.0, 80.0, 150.0];
const NO_FACTOR: RGBColor = RGBColor(235, 235, 235);
/// Colours deepen up to this factor.
const DEEPEST: f64 = 100.0;
const ROW_HEIGHT: u32 = 28;
/// The room for the title and the columns' names, and for the caption.
const HEAD: u32 = 62;
const FOOT: u32 = 34;

pub struct Tile {
    pub text: String,
    /// Of the factor, if there is one.
    pub log: Option<f64>,
}

impl Tile {
    /// From 0 for no effect to 1. The root lets small effects show.
    fn depth(&self) -> f64 {
        self.log.map_or(0.0, |log| (log.abs() / DEEPEST.ln()).min(1.0).sqrt())
    }

    fn colour(&self) -> RGBColor {
        let Some(log) = self.log else { return NO_FACTOR };
        let [red, green, blue] =
            if log > 0.0 { ABOVE_ONE } else { BELOW_ONE }.map(|level| (255.0 + (level - 255.0) * self.depth()) as u8);
        RGBColor(red, green, blue)
    }
}

pub struct HeatMap {
    pub title: String,
    /// What the colours mean.
    pub caption: String,
    pub columns: Vec<String>,
    pub rows: Vec<(String, Vec<Tile>)>,
}

impl HeatMap {
    fn names_width(&self) -> u32 {
        self.rows.iter().map(|(name, _)| 16 + text_width(&label(name, 56), 15)).max().unwrap_or(0)
    }

    fn column_width(&self) -> u32 {
        self.columns.iter().map(|name| text_width(&label(name, 16), 15)).fold(68, u32::max)
    }
}

impl Picture for HeatMap {
    fn size(&self) -> (u32, u32) {
        let grid = self.names_width() + self.column_width() * self.columns.len() as u32;
        let width = grid.max(text_width(&self.title, 19)).max(text_width(&self.caption, 14));
        (width + 10, HEAD + ROW_HEIGHT * self.rows.len() as u32 + FOOT)
    }

    fn draw(&self, area: &Area) -> Drawn {
        let write = |text: &str, at, style: TextStyle, anchor| {
            area.draw(&Text::new(text, at, style.pos(Pos::new(anchor, VPos::Center))))
        };
        let (width, height) = (self.size().0 as i32, self.size().1 as i32);
        let (left, column_width, row_height) =
            (self.names_width() as i32, self.column_width() as i32, ROW_HEIGHT as i32);
        write(&self.title, (width / 2, 18), font(19), HPos::Center)?;
        write(&self.caption, (width / 2, height - FOOT as i32 / 2), font(14), HPos::Center)?;
        let columns = || (left..).step_by(column_width as usize);
        for (x, name) in columns().zip(&self.columns) {
            write(&label(name, 16), (x + column_width / 2, HEAD as i32 - 12), font(15), HPos::Center)?;
        }
        for (y, (name, tiles)) in (HEAD as i32..).step_by(ROW_HEIGHT as usize).zip(&self.rows) {
            write(&label(name, 56), (left - 8, y + row_height / 2), font(15), HPos::Right)?;
            for (x, tile) in columns().zip(tiles) {
                area.draw(&Rectangle::new(
                    [(x + 1, y + 1), (x + column_width - 1, y + row_height - 1)],
                    tile.colour().filled(),
                ))?;
                let style = if tile.depth() > 0.68 { font(15).color(&WHITE) } else { font(15) };
                write(&tile.text, (x + column_width / 2, y + row_height / 2), style, HPos::Center)?;
            }
        }
        Ok(())
    }
}
