//! The built-in typeface, so that pictures need no font on the machine.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId};

/// The sizes of text, in pixels.
pub const TICK_SIZE: f32 = 11.0;
pub const LABEL_SIZE: f32 = 13.0;
pub const TITLE_SIZE: f32 = 16.0;

pub static FACE: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the built-in font is valid"));

/// Each character's glyph, and its width at font size 1.
pub fn glyphs(text: &str) -> impl Iterator<Item = (GlyphId, f32)> {
    text.chars().map(|c| {
        let glyph = FACE.glyph_index(c).unwrap_or_default();
        let advance = FACE.glyph_hor_advance(glyph).unwrap_or(0);
        (glyph, f32::from(advance) / f32::from(FACE.units_per_em()))
    })
}

pub fn width(text: &str, size: f32) -> f32 {
    size * glyphs(text).map(|(_, advance)| advance).sum::<f32>()
}

/// `text` on one line, cut short if it is wider than `room`.
pub fn fit(text: &str, size: f32, room: f32) -> String {
    let is_unprintable = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    let text = text.replace(is_unprintable, " ");
    if width(&text, size) <= room {
        return text;
    }
    let mut left = room / size - 1.0;
    let kept = text
        .chars()
        .zip(glyphs(&text))
        .take_while(|(_, (_, advance))| {
            left -= advance;
            left > 0.0
        });
    kept.map(|(c, _)| c).chain(['…']).collect()
}
