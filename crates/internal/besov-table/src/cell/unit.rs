//! Currencies and units beside a number, as in $1,996.00, 5% or 12 kg.

use std::borrow::Cow;

/// Empty for a bare number.
pub type Unit = &'static str;

pub const PERCENT: Unit = "%";

const CURRENCIES: &str = "US$ R$ A$ C$ $ € £ ¥ ₹ ₩ ₽ ₺ ₪ USD EUR GBP CHF JPY CNY INR CAD AUD zł kr";

const MEASURES: &str = "% ‰ ° °C °F nm µm um mm cm m km in ft mi m2 m² m3 m³ ha µg ug mg g kg lb oz ml mL l L \
    ms s sec min h hr Hz kHz MHz GHz Pa hPa kPa MPa bar mbar psi mV V mA W kW MW Wh kWh MWh kJ kcal hp \
    ppm ppb dB rpm mph km/h m/s kB KB MB GB TB px";

/// Units of time. They do not mark a row of units, since columns are as often named so.
const PERIODS: &str = "second minute hour day week month year yr";

/// Other words in a row of units, or in the row that gives a logger's method of sampling.
const LOGGER_TERMS: &str = "deg degc degf degt degrees c f k mb kt knots nmi meters metres volts percent ts rn smp avg tot yr mo dy mn";

/// The number in a cell, with its sign, and the unit beside it.
pub fn split(cell: &str) -> (Cow<'_, str>, Unit) {
    let is_sign = |c| matches!(c, '-' | '+' | '\u{2212}');
    // Accountants write a loss as ($5).
    let (sign, body) = match cell
        .strip_prefix('(')
        .and_then(|cell| cell.strip_suffix(')'))
    {
        Some(body) => ("-", body),
        None => cell.split_at(cell.len() - cell.trim_start_matches(is_sign).len()),
    };
    let number = body.trim_start_matches(|c: char| !c.is_ascii_digit() && !is_sign(c) && c != '.');
    let among = |units: &'static str, text: &str| units.split(' ').find(|&unit| unit == text);
    let (number, unit) = if number.len() < body.len() {
        (
            number,
            among(CURRENCIES, body[..body.len() - number.len()].trim()),
        )
    } else {
        let start = body.find(|c: char| {
            !c.is_ascii_digit() && !c.is_whitespace() && !".,'\u{2019}".contains(c)
        });
        let (number, suffix) = body.split_at(start.unwrap_or(body.len()));
        let named = |text| {
            [CURRENCIES, MEASURES, PERIODS]
                .into_iter()
                .find_map(|units| among(units, text))
        };
        let singular = suffix.strip_suffix('s').filter(|word| word.len() > 1);
        (
            number.trim_end(),
            Some(suffix)
                .filter(|suffix| !suffix.is_empty())
                .and_then(named)
                .or_else(|| named(singular?)),
        )
    };
    match unit {
        Some(unit) => (format!("{sign}{number}").into(), unit),
        None => (cell.into(), ""),
    }
}

pub fn currency(text: &str) -> Option<Unit> {
    CURRENCIES.split(' ').find(|&unit| unit == text)
}

/// Whether one cell is enough to show this unit. Any other takes a column.
pub fn is_listed(unit: &str) -> bool {
    [CURRENCIES, MEASURES, PERIODS]
        .iter()
        .flat_map(|units| units.split(' '))
        .any(|listed| listed == unit)
}

/// Whether a word above a column is more likely its unit than its name.
pub fn names_a_unit(word: &str) -> bool {
    let squeezed = word.replace(' ', "").to_lowercase();
    let is_known = |word: &str| {
        [CURRENCIES, MEASURES, LOGGER_TERMS]
            .iter()
            .flat_map(|units| units.split(' '))
            .any(|unit| unit.to_lowercase() == word)
    };
    // A compound, such as W/m^2.
    squeezed
        .split(['/', '*', '·'])
        .all(|part| is_known(part.split('^').next().unwrap_or(part)))
}
