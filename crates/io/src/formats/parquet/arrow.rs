//! The Arrow schema that many writers store in a Parquet file. It has the types that Parquet lacks: a
//! duration is a plain integer there, and a `GeoArrow` point a plain struct.

use base64::Engine;
use polars_arrow_format::ipc::planus::ReadAsRoot;
use polars_arrow_format::ipc::{FieldRef, MessageHeaderRef, MessageRef, TypeRef};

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
    let bytes = base64::engine::general_purpose::STANDARD.decode(encoded).ok()?;
    // The message follows its length, and in newer files a marker before that.
    let message = bytes.strip_prefix(b"\xFF\xFF\xFF\xFF").unwrap_or(&bytes).get(4..)?;
    let header = MessageRef::read_as_root(message).ok()?.header().ok()??;
    let MessageHeaderRef::Schema(schema) = header else { return None };
    let mut walk = Walk { leaves: Vec::new(), count };
    for field in schema.fields().ok()?? {
        walk.visit(field.ok()?, &Field::default(), 0)?;
    }
    Some(walk.leaves).filter(|leaves| leaves.len() == count)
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
