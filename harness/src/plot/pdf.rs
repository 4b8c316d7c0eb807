//! A sketch as one page of PDF, with the glyphs that it uses embedded.

use std::collections::BTreeMap;
use std::f32::consts::TAU;

use miniz_oxide::deflate::compress_to_vec_zlib;
use pdf_writer::types::{CidFontType, FontFlags, LineJoinStyle, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Filter, Name, Pdf, Rect, Ref, Str};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use subsetter::GlyphRemapper;
use ttf_parser::{Face, GlyphId};

use super::sketch::{Shape, Sketch, cannot_draw};
use crate::failure::Result;

const POINTS_PER_PIXEL: f32 = 0.75;
/// The width of the text in LaTeX's article class, so that a figure fits it without being scaled.
const WIDEST_POINTS: f32 = 343.0;
/// plotters gives the height of a line, which is this many times the size of its font.
const LINE_HEIGHT: f32 = 1.24;

const FONT_NAME: Name = Name(b"PAVEAL+DejaVuSans");
const GLYPH_ORDER: SystemInfo = SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };

pub(super) fn encode(sketch: &Sketch) -> Result<Vec<u8>> {
    let mut page = Page {
        pdf: Pdf::new(),
        next: Ref::new(1),
        content: Content::new(),
        images: Vec::new(),
        face: Face::parse(dejavu::sans::regular(), 0).map_err(cannot_draw)?,
        glyphs: GlyphRemapper::new(),
        characters: BTreeMap::new(),
    };
    let (width, height) = (sketch.size.0 as f32, sketch.size.1 as f32);
    let scale = POINTS_PER_PIXEL.min(WIDEST_POINTS / width);
    // Pixels count down from the top.
    page.content.transform([scale, 0.0, 0.0, -scale, 0.0, scale * height]).set_line_join(LineJoinStyle::RoundJoin);
    for (shape, pen) in &sketch.shapes {
        let [red, green, blue] = <[u8; 3]>::from(pen.colour.rgb).map(|level| f32::from(level) / 255.0);
        page.content.set_fill_rgb(red, green, blue).set_stroke_rgb(red, green, blue).set_line_width(pen.width as f32);
        page.draw(shape);
    }
    page.finish(Rect::new(0.0, 0.0, scale * width, scale * height))
}

struct Page {
    pdf: Pdf,
    next: Ref,
    content: Content,
    images: Vec<(String, Ref)>,
    face: Face<'static>,
    glyphs: GlyphRemapper,
    /// What each embedded glyph stands for, so that the text can be searched.
    characters: BTreeMap<u16, char>,
}

fn point(&(x, y): &(i32, i32)) -> (f32, f32) {
    (x as f32, y as f32)
}

impl Page {
    fn draw(&mut self, shape: &Shape) {
        match shape {
            Shape::Path(points) => self.trace(points.iter().map(point)).stroke(),
            Shape::Polygon(points) => self.trace(points.iter().map(point)).fill_nonzero(),
            Shape::Rectangle { corners, filled } => {
                let [near, far] = corners.each_ref().map(point);
                let outline = self.content.rect(near.0, near.1, far.0 - near.0, far.1 - near.1);
                if *filled { outline.fill_nonzero() } else { outline.stroke() }
            }
            Shape::Ring { centre, radius } => {
                let ((x, y), radius) = (point(centre), *radius as f32);
                let angles = (0..32_u8).map(|step| TAU * f32::from(step) / 32.0);
                self.trace(angles.map(|angle| (x + radius * angle.cos(), y + radius * angle.sin()))).close_and_stroke()
            }
            Shape::Text { text, at, size, anchor, is_upright } => {
                self.write(text, point(at), *size as f32 / LINE_HEIGHT, *anchor, *is_upright)
            }
            Shape::Image { at, size, pixels } => {
                let (name, id, (x, y)) = (format!("image{}", self.images.len()), self.next.bump(), point(at));
                let packed = compress_to_vec_zlib(pixels, 6);
                let mut image = self.pdf.image_xobject(id, &packed);
                image.width(size.0 as i32).height(size.1 as i32).bits_per_component(8).filter(Filter::FlateDecode);
                image.color_space().device_rgb();
                let (width, height) = (size.0 as f32, size.1 as f32);
                self.content
                    .save_state()
                    .transform([width, 0.0, 0.0, -height, x, y + height])
                    .x_object(Name(name.as_bytes()));
                self.images.push((name, id));
                self.content.restore_state()
            }
        };
    }

    fn trace(&mut self, points: impl Iterator<Item = (f32, f32)>) -> &mut Content {
        points.enumerate().fold(&mut self.content, |content, (index, (x, y))| {
            if index == 0 { content.move_to(x, y) } else { content.line_to(x, y) }
        })
    }

    /// In thousandths of the font's size.
    fn thousandths(&self, units: impl Into<f32>) -> f32 {
        1000.0 * units.into() / f32::from(self.face.units_per_em())
    }

    fn advance(&self, glyph: u16) -> f32 {
        self.thousandths(self.face.glyph_hor_advance(GlyphId(glyph)).unwrap_or(0))
    }

    fn write(&mut self, text: &str, (x, y): (f32, f32), size: f32, anchor: Pos, is_upright: bool) -> &mut Content {
        let (mut codes, mut length) = (Vec::new(), 0.0);
        for character in text.chars() {
            let glyph = self.face.glyph_index(character).unwrap_or_default().0;
            let code = self.glyphs.remap(glyph);
            self.characters.insert(code, character);
            codes.extend(code.to_be_bytes());
            length += size * self.advance(glyph) / 1000.0;
        }
        let back = match anchor.h_pos {
            HPos::Left => 0.0,
            HPos::Center => 0.5 * length,
            HPos::Right => length,
        };
        let down = match anchor.v_pos {
            VPos::Top => 0.76 * size,
            VPos::Center => 0.27 * size,
            VPos::Bottom => -0.27 * size,
        };
        let place = if is_upright {
            [0.0, -1.0, -1.0, 0.0, x + down, y + back]
        } else {
            [1.0, 0.0, 0.0, -1.0, x - back, y + down]
        };
        self.content.begin_text().set_font(Name(b"font"), size).set_text_matrix(place).show(Str(&codes)).end_text()
    }

    fn stream(&mut self, bytes: &[u8]) -> Ref {
        let id = self.next.bump();
        self.pdf.stream(id, &compress_to_vec_zlib(bytes, 9)).filter(Filter::FlateDecode);
        id
    }

    fn embed_font(&mut self) -> Result<Ref> {
        let file = self.stream(&subsetter::subset(dejavu::sans::regular(), 0, &self.glyphs).map_err(cannot_draw)?);
        let mut meanings = UnicodeCmap::new(Name(b"Custom"), GLYPH_ORDER);
        self.characters.iter().for_each(|(&code, &character)| meanings.pair(code, character));
        let meanings = self.stream(&meanings.finish());
        let [font, glyphs, descriptor] = [(); 3].map(|()| self.next.bump());
        let widths: Vec<_> = self.glyphs.remapped_gids().map(|glyph| self.advance(glyph)).collect();
        let extent = self.face.global_bounding_box();
        let [left, bottom, right, top, ascent, descent] =
            [extent.x_min, extent.y_min, extent.x_max, extent.y_max, self.face.ascender(), self.face.descender()]
                .map(|units| self.thousandths(units));
        self.pdf
            .type0_font(font)
            .base_font(FONT_NAME)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(glyphs)
            .to_unicode(meanings);
        self.pdf
            .cid_font(glyphs)
            .subtype(CidFontType::Type2)
            .base_font(FONT_NAME)
            .system_info(GLYPH_ORDER)
            .font_descriptor(descriptor)
            .cid_to_gid_map_predefined(Name(b"Identity"))
            .widths()
            .consecutive(0, widths);
        self.pdf
            .font_descriptor(descriptor)
            .name(FONT_NAME)
            .flags(FontFlags::SYMBOLIC)
            .bbox(Rect::new(left, bottom, right, top))
            .italic_angle(0.0)
            .ascent(ascent)
            .descent(descent)
            .cap_height(ascent)
            .stem_v(80.0)
            .font_file2(file);
        Ok(font)
    }

    fn finish(mut self, paper: Rect) -> Result<Vec<u8>> {
        let font = self.embed_font()?;
        let content = std::mem::replace(&mut self.content, Content::new()).finish();
        let content = self.stream(&content);
        let [catalogue, pages, page] = [(); 3].map(|()| self.next.bump());
        // pdflatex warns of any later version.
        self.pdf.set_version(1, 5);
        self.pdf.catalog(catalogue).pages(pages);
        self.pdf.pages(pages).kids([page]).count(1);
        {
            let mut page = self.pdf.page(page);
            let mut resources = page.parent(pages).media_box(paper).contents(content).resources();
            resources.fonts().pair(Name(b"font"), font);
            resources.x_objects().pairs(self.images.iter().map(|(name, id)| (Name(name.as_bytes()), *id)));
        }
        Ok(self.pdf.finish())
    }
}
