//! Sentences for the user, in which the caller may spell the names of the settings.

use std::fmt::{self, Display};

use crate::printable;

/// A field of [`Options`](crate::Options) that a message points to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is documented on its field")]
pub enum Setting {
    Format,
    Columns,
    Label,
    SkipInvalid,
    Geographic,
    Encoding,
    Delimiter,
    Decimal,
    Header,
    Frame,
    Quotes,
    Comments,
    SkipLines,
    HashBase,
    IgnoreLattice,
    ReferenceSystem,
    Footer,
    #[doc(hidden)]
    Keys,
}

impl Setting {
    /// How `Display` spells it: as an option, which is what released programs look for.
    fn usual_name(self) -> &'static str {
        match self {
            Self::Format => "--input-format",
            Self::Columns => "--columns",
            Self::Label => "--label",
            Self::SkipInvalid => "--skip-invalid",
            Self::Geographic => "--metric haversine",
            Self::Encoding => "--encoding",
            Self::Delimiter => "--delimiter",
            Self::Decimal => "--decimal",
            Self::Header => "--header",
            Self::Frame => "--frame",
            Self::Quotes => "--quotes",
            Self::Comments => "--comments",
            Self::SkipLines => "--skip-lines",
            Self::HashBase => "--hash-base",
            Self::IgnoreLattice => "--box",
            Self::ReferenceSystem => "--crs",
            Self::Footer => "--footer",
            Self::Keys => "--by",
        }
    }
}

/// A statement, and perhaps advice on the one setting that changes it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Message {
    pub(crate) statement: String,
    advice: Option<Advice>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Advice {
    setting: Setting,
    /// Each `{}` stands for the setting. It holds no text of the file's.
    template: &'static str,
    ending: String,
}

impl Message {
    pub(crate) fn new(statement: impl Display) -> Self {
        Self { statement: printable(&statement.to_string()).into_owned(), advice: None }
    }

    pub(crate) fn advise(&mut self, setting: Setting, template: &'static str, ending: &str) {
        self.advice = Some(Advice { setting, template, ending: printable(ending).into_owned() });
    }

    pub(crate) fn setting(&self) -> Option<Setting> {
        self.advice.as_ref().map(|advice| advice.setting)
    }

    pub(crate) fn spelt(&self, name: &dyn Fn(Setting) -> Option<String>) -> String {
        let Some(Advice { setting, template, ending }) = &self.advice else {
            return self.statement.clone();
        };
        let name = name(*setting).unwrap_or_else(|| setting.usual_name().into());
        format!("{}; {}{ending}", self.statement, template.replace("{}", &name))
    }
}

/// One line on a choice that the reader made.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Notice {
    message: Message,
    routine: bool,
}

impl Notice {
    pub(crate) fn new(statement: impl Display) -> Self {
        Self { message: Message::new(statement), routine: false }
    }

    pub(crate) fn routine(statement: impl Display) -> Self {
        Self { routine: true, ..Self::new(statement) }
    }

    pub(crate) fn advise(mut self, setting: Setting, template: &'static str) -> Self {
        self.message.advise(setting, template, "");
        self
    }

    pub(crate) fn statement(&self) -> &str {
        &self.message.statement
    }

    /// Whether it only confirms the obvious, such as that every column is a coordinate. A guess is
    /// never routine.
    pub fn is_routine(&self) -> bool {
        self.routine
    }

    /// The line, with the caller's own name for each setting that it has one for.
    pub fn with_names(&self, name: impl Fn(Setting) -> Option<String>) -> String {
        self.message.spelt(&name)
    }
}

impl Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.with_names(|_| None))
    }
}

/// The start of a piece of the file.
pub(crate) fn shortened(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

/// The start of a piece of the file, in quotes.
pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", shortened(text))
}

/// "1 row", "2 rows".
pub(crate) fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
