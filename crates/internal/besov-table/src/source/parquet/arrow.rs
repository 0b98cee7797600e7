//! The types that Parquet lacks, from the Arrow schema in a file's metadata.
//!
//! The schema is a FlatBuffer, laid out by Arrow's `Schema.fbs`. Three of its fields do not justify Arrow's own crates.

use base64::Engine;
use parquet::schema::types::Type;

use super::meaning::Meaning;
use super::period::Period;

/// The places of fields in their tables.
const MESSAGE_HEADER: usize = 2;
const SCHEMA_FIELDS: usize = 1;
const FIELD_NAME: usize = 0;
const FIELD_TYPE_TAG: usize = 2;
const FIELD_TYPE: usize = 3;
const FIELD_CHILDREN: usize = 5;
const FIELD_METADATA: usize = 6;

const DURATION_TAG: u8 = 18;

/// For each leaf of the Parquet schema, its meaning if only Arrow knows it.
pub fn meanings(encoded: Option<&str>, root: &Type) -> Vec<Option<Meaning>> {
    let bytes =
        encoded.and_then(|text| base64::engine::general_purpose::STANDARD.decode(text).ok());
    let schema = bytes.as_deref().and_then(|bytes| {
        // The message follows its length and, since Arrow 0.15, a marker.
        let bytes = bytes.strip_prefix(&[0xff; 4]).unwrap_or(bytes).get(4..)?;
        Place { bytes, at: 0 }.follow()?.child(MESSAGE_HEADER)
    });
    let mut leaves = Vec::new();
    walk(
        root,
        schema.and_then(|schema| schema.child(SCHEMA_FIELDS)),
        &mut leaves,
    );
    leaves
}

fn walk(group: &Type, fields: Option<Place>, leaves: &mut Vec<Option<Meaning>>) {
    for (index, node) in group.get_fields().iter().enumerate() {
        let field = fields.and_then(|fields| fields.item(index));
        let field = field.filter(|field| field.text(FIELD_NAME) == Some(node.name().as_bytes()));
        match node.is_primitive() {
            true => leaves.push(field.and_then(meaning)),
            false => walk(
                node,
                field.and_then(|field| field.child(FIELD_CHILDREN)),
                leaves,
            ),
        }
    }
}

fn meaning(field: Place) -> Option<Meaning> {
    if field.field(FIELD_TYPE_TAG)?.read() == Some([DURATION_TAG]) {
        // Seconds, milli-, micro- or nanoseconds. An absent unit is the second of these.
        let unit = field
            .child(FIELD_TYPE)?
            .field(0)
            .map_or(Some([1]), Place::read)?;
        let nanos = 1000i128.pow(3u32.checked_sub(unit[0].into())?);
        return Some(Meaning::Duration { nanos });
    }
    let pairs = field.child(FIELD_METADATA)?;
    let value = |key: &str| {
        let mut pairs = (0..).map_while(|index| pairs.item(index));
        pairs
            .find(|pair| pair.text(0) == Some(key.as_bytes()))?
            .text(1)
    };
    match value("ARROW:extension:name")? {
        b"arrow.uuid" => Some(Meaning::Uuid),
        b"pandas.period" => {
            let details: serde_json::Value =
                serde_json::from_slice(value("ARROW:extension:metadata")?).ok()?;
            Period::of(details["freq"].as_str()?).map(Meaning::Period)
        }
        _ => None,
    }
}

/// A place in a FlatBuffer. Every read is checked.
#[derive(Clone, Copy)]
struct Place<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> Place<'a> {
    fn moved(self, by: i64) -> Option<Self> {
        let at = self.at.checked_add_signed(by.try_into().ok()?)?;
        Some(Self { at, ..self })
    }

    fn read<const N: usize>(self) -> Option<[u8; N]> {
        self.bytes.get(self.at..)?.first_chunk().copied()
    }

    fn unsigned(self) -> Option<u32> {
        self.read().map(u32::from_le_bytes)
    }

    /// Where the offset that is stored here leads.
    fn follow(self) -> Option<Self> {
        self.moved(self.unsigned()?.into())
    }

    /// A field of the table here, unless it is absent.
    fn field(self, index: usize) -> Option<Self> {
        let offsets = self.moved(-i64::from(i32::from_le_bytes(self.read()?)))?;
        let short = |at: i64| {
            offsets
                .moved(at)?
                .read()
                .map(u16::from_le_bytes)
                .map(i64::from)
        };
        let slot = 4 + 2 * index as i64;
        self.moved(short(slot).filter(|&offset| offset > 0 && Some(slot) < short(0))?)
    }

    /// A field that is a table or a vector.
    fn child(self, index: usize) -> Option<Self> {
        self.field(index)?.follow()
    }

    fn text(self, index: usize) -> Option<&'a [u8]> {
        let text = self.child(index)?;
        text.bytes
            .get(text.moved(4)?.at..)?
            .get(..text.unsigned()? as usize)
    }

    /// A table in the vector here.
    fn item(self, index: usize) -> Option<Self> {
        (index < self.unsigned()? as usize).then(|| self.moved(4 + 4 * index as i64)?.follow())?
    }
}
