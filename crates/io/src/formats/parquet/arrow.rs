//! The Arrow schema that many writers store in a Parquet file. It has the types that Parquet lacks: a
//! duration is a plain integer there, and a `GeoArrow` point a plain struct.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use parquet::file::metadata::{FileMetaData, KeyValue};
use polars_arrow_format::ipc::planus::{Builder, ReadAsRoot};
use polars_arrow_format::ipc::{self, FieldRef, MessageHeaderRef, MessageRef, SchemaRef, TypeRef};

use crate::carried::Storage;

/// Its key in the file's metadata.
pub(crate) const KEY: &str = "ARROW:schema";

/// The message follows its length, and in newer files this marker before that.
const MARKER: [u8; 4] = [0xFF; 4];

/// This bounds the recursion.
const DEEPEST: usize = 32;

/// What Arrow says of one leaf column.
#[derive(Clone, Default)]
pub(super) struct Field {
    pub(super) is_time: bool,
    /// The name and the metadata of its extension type, or of that of a field above it.
    pub(super) extension: Option<(String, String)>,
}

/// `None` unless the schema can be read, and has so many leaves.
pub(super) fn leaves(encoded: &str, count: usize) -> Option<Vec<Field>> {
    let bytes = STANDARD.decode(encoded).ok()?;
    let schema = in_message(&bytes)?;
    let mut walk = Walk { leaves: Vec::new(), count };
    for field in schema.fields().ok()?? {
        walk.visit(field.ok()?, &Field::default(), 0)?;
    }
    Some(walk.leaves).filter(|leaves| leaves.len() == count)
}

fn in_message(bytes: &[u8]) -> Option<SchemaRef<'_>> {
    let message = bytes.strip_prefix(&MARKER).unwrap_or(bytes).get(4..)?;
    let header = MessageRef::read_as_root(message).ok()?.header().ok()??;
    if let MessageHeaderRef::Schema(schema) = header { Some(schema) } else { None }
}

/// The whole schema, if the file has one that fits its columns.
pub(crate) fn schema(about: &FileMetaData) -> Option<ipc::Schema> {
    let entry = about.key_value_metadata()?.iter().find(|entry| entry.key == KEY)?;
    // This also bounds its size and depth.
    leaves(entry.value.as_ref()?, about.schema_descr().num_columns())?;
    in_message(&STANDARD.decode(entry.value.as_ref()?).ok()?)?.try_into().ok()
}

/// The entry of a file's metadata that holds this schema.
pub(crate) fn entry(mut schema: ipc::Schema) -> KeyValue {
    number_dictionaries(&mut schema.fields, &mut 0);
    let message = ipc::Message {
        version: ipc::MetadataVersion::V5,
        header: Some(ipc::MessageHeader::Schema(schema.into())),
        ..Default::default()
    };
    let mut bytes = Builder::new().finish(message, None).to_vec();
    bytes.resize(bytes.len().next_multiple_of(8), 0);
    let framed = [&MARKER[..], &(bytes.len() as u32).to_le_bytes(), &bytes].concat();
    KeyValue::new(KEY.into(), STANDARD.encode(framed))
}

/// Fields from two files may have the same id.
fn number_dictionaries(fields: &mut Option<Vec<ipc::Field>>, next: &mut i64) {
    for field in fields.iter_mut().flatten() {
        if let Some(dictionary) = &mut field.dictionary {
            (dictionary.id, *next) = (*next, *next + 1);
        }
        number_dictionaries(&mut field.children, next);
    }
}

/// The field of a column that this crate writes.
pub(crate) fn field(name: &str, storage: Storage, nullable: bool) -> ipc::Field {
    use ipc::Type;
    let whole = |is_signed| Type::Int(ipc::Int { bit_width: 64, is_signed }.into());
    let (kind, item) = match storage {
        Storage::Bool => (Type::Bool(Box::default()), None),
        Storage::Signed => (whole(true), None),
        Storage::Unsigned => (whole(false), None),
        Storage::Real => (
            Type::FloatingPoint(ipc::FloatingPoint { precision: ipc::Precision::Double }.into()),
            None,
        ),
        Storage::SignedList => (Type::List(Box::default()), Some(Storage::Signed)),
        Storage::RealList => (Type::List(Box::default()), Some(Storage::Real)),
        Storage::Text | Storage::Json => (Type::Utf8(Box::default()), None),
    };
    let children = Some(Vec::from_iter(item.map(|item| field("element", item, true))));
    ipc::Field {
        name: Some(name.into()),
        nullable,
        type_: Some(kind),
        children,
        ..Default::default()
    }
}

struct Walk {
    leaves: Vec<Field>,
    count: usize,
}

impl Walk {
    fn visit(&mut self, field: FieldRef, above: &Field, depth: usize) -> Option<()> {
        let entry = |key: &str| {
            let mut entries = field.custom_metadata().ok()??.iter().flatten();
            entries.find(|entry| entry.key().ok() == Some(Some(key)))?.value().ok()?
        };
        let extension = entry("ARROW:extension:name")
            .map(|name| (name.into(), entry("ARROW:extension:metadata").unwrap_or("").into()));
        let is_time = above.is_time
            || matches!(entry("ARROW:extension:name"), Some("pandas.period"))
            || matches!(
                field.type_().ok()??,
                TypeRef::Duration(_)
                    | TypeRef::Interval(_)
                    | TypeRef::Timestamp(_)
                    | TypeRef::Date(_)
                    | TypeRef::Time(_)
            );
        let own = Field { is_time, extension: extension.or_else(|| above.extension.clone()) };
        (depth < DEEPEST && self.leaves.len() < self.count).then_some(())?;
        match field.children().ok()?.filter(|children| !children.is_empty()) {
            Some(children) => {
                children.iter().try_for_each(|child| self.visit(child.ok()?, &own, depth + 1))
            }
            None => {
                self.leaves.push(own);
                Some(())
            }
        }
    }
}
