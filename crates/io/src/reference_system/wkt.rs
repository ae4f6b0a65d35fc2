//! A reference system in well-known text, which LAS uses: the first version, Esri's dialect of it,
//! or the second.
//!
//! The crates for it each read one version, and insist on parts that say nothing of the axes.

use super::{Kind, ReferenceSystem};

/// Real definitions nest half as deep, and this bounds the recursion.
const DEEPEST: usize = 16;

/// `KEYWORD[part, part]`, or a name or a number, which has no parts.
struct Node {
    word: String,
    parts: Vec<Node>,
}

pub(super) fn read(text: &str) -> Option<ReferenceSystem> {
    // Esri writes a vertical system after the horizontal one.
    let nodes = take_list(&mut { text }, 0)?;
    Some(nodes[0].system()?.with_heights(nodes.get(1).and_then(Node::system)))
}

/// Takes one or more nodes with commas between them off the front of the text.
fn take_list(text: &mut &str, depth: usize) -> Option<Vec<Node>> {
    let mut nodes = Vec::new();
    loop {
        // Between quotes, a bracket or comma is part of a name.
        let mut is_quoted = false;
        let ends_word = |c: char| {
            is_quoted ^= c == '"';
            !is_quoted && "[](),".contains(c)
        };
        let (word, rest) = text.split_at(text.find(ends_word).unwrap_or(text.len()));
        let mut node = Node { word: word.trim().trim_matches('"').into(), parts: Vec::new() };
        *text = rest;
        if let Some(inner) = rest.strip_prefix(['[', '(']) {
            *text = Some(inner).filter(|_| depth < DEEPEST)?;
            node.word.make_ascii_uppercase();
            node.parts = take_list(text, depth + 1)?;
            *text = text.strip_prefix([']', ')'])?.trim_start();
        }
        nodes.push(node);
        match text.strip_prefix(',') {
            Some(rest) => *text = rest,
            None => return Some(nodes),
        }
    }
}

impl Node {
    fn children(&self, keywords: &[&str]) -> impl Iterator<Item = &Self> {
        self.parts.iter().filter(|part| !part.parts.is_empty() && keywords.contains(&&*part.word))
    }

    fn text(&self, part: usize) -> &str {
        self.parts.get(part).map_or("", |part| &part.word)
    }

    /// The size of the unit of an axis, which may be given once for all axes.
    fn unit(&self, axis: usize) -> Option<f64> {
        const UNITS: &[&str] = &["UNIT", "LENGTHUNIT", "ANGLEUNIT"];
        let own = self.children(&["AXIS"]).nth(axis).and_then(|axis| axis.children(UNITS).next());
        let unit = own.or_else(|| self.children(UNITS).next().filter(|_| axis == 0))?;
        unit.text(1).parse().ok().filter(|size: &f64| size.is_normal() && *size > 0.0)
    }

    /// A vertical system is of an unknown kind, and has only its `height_unit`.
    fn system(&self) -> Option<ReferenceSystem> {
        let mut inner = self.parts.iter().filter_map(Self::system);
        let is_cartesian =
            self.children(&["CS"]).any(|space| space.text(0).eq_ignore_ascii_case("cartesian"));
        let kind = match self.word.as_str() {
            _ if self.parts.is_empty() => return None,
            "COMPD_CS" | "COMPOUNDCRS" | "BOUNDCRS" | "SOURCECRS" => {
                return Some(inner.next()?.with_heights(inner.next()));
            }
            "VERT_CS" | "VERTCS" | "VERTCRS" | "VERTICALCRS" => {
                let vertical = ReferenceSystem::new(self.text(0), Kind::Unknown);
                return Some(vertical.with_units(None, self.unit(0)));
            }
            "GEODCRS" | "GEODETICCRS" if is_cartesian => Kind::Projected,
            "GEOGCS" | "GEOGCRS" | "GEOGRAPHICCRS" | "GEODCRS" | "GEODETICCRS" => Kind::Geographic,
            "PROJCS" | "PROJCRS" | "PROJECTEDCRS" | "DERIVEDPROJCRS" | "GEOCCS" | "LOCAL_CS"
            | "ENGCRS" | "ENGINEERINGCRS" => Kind::Projected,
            _ => return None,
        };
        let code = self.children(&["ID", "AUTHORITY"]).find(|id| id.text(0) == "EPSG");
        let datum = self.children(&["DATUM", "ENSEMBLE"]).next();
        let ellipsoid = datum.and_then(|datum| datum.children(&["SPHEROID", "ELLIPSOID"]).next());
        let system = ReferenceSystem {
            code: code.and_then(|id| id.text(1).parse().ok()),
            radius: ellipsoid.and_then(|ellipsoid| ellipsoid.text(1).parse().ok()),
            ..ReferenceSystem::new(self.text(0), kind)
        };
        // Some writers of LAS put the vertical system inside the horizontal one.
        let vertical = inner.find(|part| part.kind == Kind::Unknown);
        Some(system.with_units(self.unit(0), self.unit(2)).with_heights(vertical))
    }
}
