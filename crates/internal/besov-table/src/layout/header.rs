//! Which of the first rows names the columns, and where the data start.

use std::collections::HashSet;

use super::sample::{self, Line};
use crate::cell::{Kind, Notation, Shape, names_a_unit, suffix};
use crate::error::Problem;
use crate::note::Note;
use crate::options::Options;

/// The most rows of units and the like that are skipped under a header. Loggers write two.
const MAX_UNIT_ROWS: usize = 3;

/// The place among `lines` of the header, and of the first row of data.
/// A line that holds all the `expected` names needs no guess.
pub fn find(
    lines: &[Line],
    notation: &Notation,
    options: &Options,
    expected: &[&str],
    notes: &mut Vec<Note>,
) -> Result<(Option<usize>, usize), Problem> {
    let body = Body::of(lines, notation);
    let earlier = options.fallback.as_deref();
    let header = match options.header {
        Some(line) if lines[0].number != line => return Err(Problem::NoSuchHeader(line)),
        Some(_) => Some(0),
        None if options.no_header => None,
        None => match find_names(
            lines,
            &body,
            expected,
            earlier.and_then(|earlier| earlier.header),
        ) {
            Some(index) => Some(index),
            None if earlier.is_some_and(|earlier| earlier.no_header) && body.is_data(&lines[0]) => {
                None
            }
            None => guess(lines, &body, notes)?,
        },
    };
    let Some(header) = header else {
        let is_title = |line: &Line| {
            let is_words = notation.is_text(line.cell(0));
            // Between spaces, a title has many cells, and may be the span of years.
            let is_title = match line.delimiter {
                b' ' => !body.is_data(line) && (is_words || 2 * line.written < body.usual),
                _ => is_words && line.cells.len() == 1,
            };
            line.is_comment || (is_title && !options.no_header)
        };
        let start = lines.iter().position(|line| !is_title(line)).unwrap_or(0);
        if !options.no_header {
            notes.push(Note::NoHeader {
                line: lines[start].number,
            });
        }
        return Ok((None, start));
    };
    if header > 0 {
        notes.push(Note::Header {
            line: lines[header].number,
        });
    }
    let units = lines[header + 1..]
        .iter()
        .take_while(|line| body.is_subheader(line));
    let units: Vec<&Line> = Some(units.collect::<Vec<_>>())
        .filter(|units| units.len() <= MAX_UNIT_ROWS)
        .unwrap_or_default();
    notes.extend(
        units
            .iter()
            .map(|line| Note::UnitsLine { line: line.number }),
    );
    Ok((Some(header), header + 1 + units.len()))
}

/// What the rows of data look like.
struct Body<'a> {
    rows: Vec<&'a Line>,
    notation: &'a Notation,
    width: usize,
    /// The median width, which one broken row cannot move.
    usual: usize,
    /// The columns that hold values, each with the shapes of those.
    value_columns: Vec<(usize, Vec<Shape>)>,
}

impl<'a> Body<'a> {
    fn of(lines: &'a [Line], notation: &'a Notation) -> Self {
        let rows = sample::body(lines);
        let width = rows.iter().map(|line| line.cells.len()).max().unwrap_or(0);
        let mut widths: Vec<usize> = rows.iter().map(|line| line.written).collect();
        let usual = *widths.select_nth_unstable(rows.len() / 2).1;
        let (mut pure, mut mixed) = (Vec::new(), Vec::new());
        for at in 0..width {
            let cells = || rows.iter().map(|line| line.cell(at));
            let mut shapes: Vec<Shape> = cells().filter_map(|cell| notation.shape(cell)).collect();
            let is_pure =
                10 * shapes.len() >= 9 * cells().filter(|cell| !notation.is_missing(cell)).count();
            shapes.dedup();
            if !shapes.is_empty() {
                (if is_pure { &mut pure } else { &mut mixed }).push((at, shapes));
            }
        }
        let value_columns = if pure.is_empty() { mixed } else { pure };
        Self {
            rows,
            notation,
            width,
            usual,
            value_columns,
        }
    }

    /// How many of a line's cells are like the values below them, and how many are not.
    fn compare(&self, line: &Line) -> (usize, usize) {
        let filled = self
            .value_columns
            .iter()
            .filter(|(at, _)| !self.notation.is_missing(line.cell(*at)));
        filled.fold((0, 0), |(like, unlike), (at, shapes)| {
            match self.notation.shape(suffix::without_flag(line.cell(*at))) {
                // A bare number may stand among amounts, as 0 among $5 and $7.
                Some((kind, unit))
                    if shapes
                        .iter()
                        .any(|&shape| shape == (kind, unit) || (shape.0, "") == (kind, unit)) =>
                {
                    (like + 1, unlike)
                }
                _ => (like, unlike + 1),
            }
        })
    }

    /// Whether a line has a number with a suffix, as 1405 CC, above others that have one.
    fn has_amount(&self, line: &Line) -> bool {
        let is_amount = |line: &Line, at| suffix::split(line.cell(at)).is_some();
        (0..line.cells.len())
            .any(|at| is_amount(line, at) && self.rows.iter().all(|row| is_amount(row, at)))
    }

    fn is_data(&self, line: &Line) -> bool {
        !line.is_comment
            && 2 * line.written > self.width.min(self.usual)
            && matches!(self.compare(line), (1.., 0))
    }

    /// Whether a line below the header still describes the columns.
    fn is_subheader(&self, line: &Line) -> bool {
        is_ruled_or_bracketed(line, self.notation)
            || match self.compare(line) {
                (0, 1) => is_units(line) && (line.cells.len() > 1 || self.width == 1),
                (0, 2..) => true,
                _ => false,
            }
    }

    /// Whether a line of numbers is a header: sorted years or even steps, which no other row has.
    fn is_numeric_header(&self, line: &Line) -> bool {
        let numbers = |line: &Line| -> Option<Vec<i64>> {
            let filled = self
                .value_columns
                .iter()
                .filter(|(_, shapes)| shapes[0].0 == Kind::Number);
            filled
                .map(|(at, _)| line.cell(*at).parse::<i32>().ok().map(i64::from))
                .collect()
        };
        let is_year = |year: &i64| (1800..2200).contains(year);
        let is_strict =
            |steps: &[i64]| steps.is_sorted_by(|a, b| a < b) || steps.is_sorted_by(|a, b| a > b);
        let is_even = |steps: &[i64]| {
            steps
                .windows(3)
                .all(|three| three[0] + three[2] == 2 * three[1])
        };
        let has_words = |line: &Line| line.cells.iter().any(|cell| self.notation.is_text(cell));
        let is_years_or_steps = |line: &Line| {
            numbers(line).is_some_and(|steps| {
                // Four numbers in even steps rarely occur by chance.
                is_strict(&steps)
                    && (steps.iter().all(is_year)
                        && steps.len() + usize::from(has_words(line)) >= 2
                        && !steps.is_empty()
                        || steps.len() >= 4 && is_even(&steps) && has_words(line))
            })
        };
        let others = || self.rows.iter().filter(|row| row.number != line.number);
        let holds_year = |row: &&Line| {
            self.value_columns
                .iter()
                .all(|(at, _)| row.cell(*at).parse().is_ok_and(|year| is_year(&year)))
        };
        is_years_or_steps(line)
            && others().next().is_some()
            && !others().any(|row| is_years_or_steps(row) || holds_year(row))
    }
}

fn find_names(
    lines: &[Line],
    body: &Body,
    expected: &[&str],
    earlier: Option<u64>,
) -> Option<usize> {
    // A name such as "1" could as well be a value.
    let are_numbers = expected.iter().all(|name| name.parse::<f64>().is_ok());
    let width = body.rows.iter().map(|line| line.cells.len()).min()?;
    let find = |is_comment| {
        // A title may hold a name too, but it is narrower than the table.
        lines.iter().enumerate().position(|(index, line)| {
            line.is_comment == is_comment
                && if is_comment {
                    line.cells.len() == body.width
                } else {
                    line.cells.len() >= width
                }
                && (!are_numbers || index == 0 || Some(line.number) == earlier)
                && line.has_names(expected)
        })
    };
    find(false).or_else(|| find(true))
}

fn guess(lines: &[Line], body: &Body, notes: &mut Vec<Note>) -> Result<Option<usize>, Problem> {
    let Body {
        notation,
        width,
        usual,
        ..
    } = *body;
    let Some(start) = lines.iter().position(|line| body.is_data(line)) else {
        let is_full = |line: &Line| line.cells.len() >= width && !line.is_comment;
        let is_wide = |line: &Line| line.written >= width;
        return Ok(Some(
            lines
                .iter()
                .position(is_full)
                .or(lines.iter().position(is_wide))
                .unwrap_or(0),
        ));
    };
    let data = body.rows.iter().filter(|line| body.is_data(line));
    let narrowest = data.map(|line| line.cells.len()).min().unwrap_or(width);
    fn names(line: &Line) -> impl Iterator<Item = &String> {
        line.cells.iter().filter(|cell| !cell.is_empty())
    }
    // Between spaces, a sentence may have as many words as there are columns, so prefer the last line of words.
    let may_be_names = |line: &&Line| {
        line.raw.contains(char::is_alphabetic)
            && !is_units(line)
            && !is_ruled_or_bracketed(line, notation)
    };
    let last_names = lines[..start]
        .iter()
        .rfind(may_be_names)
        .map_or(0, |line| line.number);
    let is_prose = |line: &Line| {
        line.cells.len().abs_diff(width) > 1 || (line.is_comment && line.number < last_names)
    };
    let is_candidate = |line: &Line| {
        (line.cells.iter().any(|cell| notation.is_text(cell)) || body.compare(line).1 > 0)
            && (line.cells.len() >= narrowest || 2 * names(line).count() > narrowest)
            && (!line.is_comment || [width, usual].contains(&line.cells.len()))
            && (line.delimiter != b' ' || !is_prose(line))
    };
    // Prefer a line that fills every column with distinct words. Of equals, take the one nearest the data.
    let rank = |line: &Line| {
        let is_as_wide = line.written == usual || line.cells.len() == width;
        (
            !is_ruled_or_bracketed(line, notation),
            !line.is_comment,
            line.cells.len() >= narrowest,
            body.compare(line).1 > 0,
            !line.cells.iter().any(|cell| notation.is_value(cell)) && !body.has_amount(line),
            is_as_wide,
            !is_units(line),
            names(line).collect::<HashSet<_>>().len().min(width),
        )
    };
    let best = (0..start)
        .filter(|&index| is_candidate(&lines[index]))
        .max_by_key(|&index| rank(&lines[index]));
    let first = &lines[start];
    if best.is_none_or(|index| lines[index].cells.len() < first.cells.len())
        && body.is_numeric_header(first)
    {
        notes.push(Note::NumericHeader { line: first.number });
        return Ok(Some(start));
    }
    // pandas numbers the columns of a frame that has no names.
    let counts = |cells: &[String]| {
        cells
            .iter()
            .enumerate()
            .all(|(n, cell)| *cell == n.to_string())
    };
    let has_fractions = |at| body.rows.iter().any(|line| line.cell(at).contains('.'));
    if best.is_some() {
        Ok(best)
    } else if first.cell(0).is_empty() && counts(&first.cells[1..]) {
        Ok(Some(start))
    } else if first.cells.len() > 1 && counts(&first.cells) && (0..width).all(has_fractions) {
        Err(Problem::AmbiguousHeader(first.number))
    } else {
        Ok(None)
    }
}

/// A line such as `(s),(m/s)` or `---- ----`.
fn is_ruled_or_bracketed(line: &Line, notation: &Notation) -> bool {
    let is_unit = |cell: &String| {
        let is_bracketed = cell.starts_with(['(', '[']) && cell.ends_with([')', ']']);
        (is_bracketed && cell.contains(char::is_alphabetic))
            || (cell.len() > 1 && cell.trim_matches(['-', '=', '+']).is_empty())
    };
    line.cells.iter().any(is_unit)
        && line.cells.iter().all(|cell| {
            is_unit(cell)
                || notation.is_missing(cell)
                || names_a_unit(cell.trim_matches(['(', ')', '[', ']']))
        })
}

/// A line that is mostly units, or the widths and types of a USGS table, such as `15s` and `14n`.
fn is_units(line: &Line) -> bool {
    let is_format = |cell: &str| {
        cell.strip_suffix(['s', 'd', 'n'])
            .is_some_and(|width| width.parse::<u16>().is_ok())
    };
    let cells = || {
        [line.first_word()]
            .into_iter()
            .chain(line.cells[1..].iter().map(String::as_str))
            .filter(|cell| !cell.is_empty())
    };
    cells().all(is_format)
        || 2 * cells().filter(|cell| names_a_unit(cell)).count() > cells().count()
}
