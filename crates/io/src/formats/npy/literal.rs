//! The Python literals of a `.npy` header.
//!
//! The libraries' parsers take exponential time on nested brackets, and refuse Python 2's `8L`.

/// NumPy's types nest no deeper in practice, and this bounds the recursion.
const DEEPEST: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Literal {
    Text(String),
    Whole(usize),
    Truth(bool),
    Tuple(Vec<Literal>),
    List(Vec<Literal>),
    /// Keys and values in turn.
    Dictionary(Vec<Literal>),
}

impl Literal {
    pub(super) fn parse(mut text: &str) -> Option<Self> {
        Self::take(&mut text, 0)
            .filter(|_| text.trim_matches(|c: char| c.is_whitespace() || c == '\0').is_empty())
    }

    pub(super) fn get(&self, key: &str) -> Option<&Self> {
        let Self::Dictionary(entries) = self else { return None };
        entries
            .as_chunks()
            .0
            .iter()
            .find(|[name, _]| matches!(name, Self::Text(name) if name == key))
            .map(|[_, value]| value)
    }

    /// A size, or a tuple of them.
    pub(super) fn shape(&self) -> Option<Vec<usize>> {
        let size = |size: &Self| if let Self::Whole(size) = size { Some(*size) } else { None };
        match self {
            Self::Tuple(sizes) | Self::List(sizes) => sizes.iter().map(size).collect(),
            one => size(one).map(|size| vec![size]),
        }
    }

    fn take(text: &mut &str, depth: usize) -> Option<Self> {
        *text = text.trim_start();
        // Python 2 marks the kind of a string.
        *text = text
            .strip_prefix(['u', 'b'])
            .filter(|rest| rest.starts_with(['\'', '"']))
            .unwrap_or(text);
        let first = text.chars().next().filter(|_| depth < DEEPEST)?;
        match first {
            '(' => Self::take_items(text, ')', depth).map(Self::Tuple),
            '[' => Self::take_items(text, ']', depth).map(Self::List),
            '{' => Self::take_items(text, '}', depth).map(Self::Dictionary),
            '\'' | '"' => Self::take_text(text, first).map(Self::Text),
            _ => {
                let word;
                (word, *text) = text.split_at(text.find(|c: char| !c.is_ascii_alphanumeric())?);
                match word {
                    "True" | "False" => Some(Self::Truth(word == "True")),
                    _ => word.trim_end_matches(['L', 'l']).parse().ok().map(Self::Whole),
                }
            }
        }
    }

    fn take_items(text: &mut &str, close: char, depth: usize) -> Option<Vec<Self>> {
        let mut items = Vec::new();
        *text = &text[1..];
        while !text.trim_start().starts_with(close) {
            items.push(Self::take(text, depth + 1)?);
            *text = text.trim_start();
            let separator = if close == '}' && items.len() % 2 == 1 { ':' } else { ',' };
            *text = text.strip_prefix(separator).or(text.starts_with(close).then_some(text))?;
        }
        *text = &text.trim_start()[1..];
        Some(items)
    }

    /// An escaped character stands for itself: the names of fields need no more.
    fn take_text(text: &mut &str, quote: char) -> Option<String> {
        let (mut chars, mut value) = (text[1..].chars(), String::new());
        loop {
            match chars.next()? {
                '\\' => value.push(chars.next()?),
                c if c == quote => break,
                c => value.push(c),
            }
        }
        *text = chars.as_str();
        Some(value)
    }
}
