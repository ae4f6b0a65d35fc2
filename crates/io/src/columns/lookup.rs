//! The columns that the user asks for, by name or by number from 1.

use super::Schema;
use crate::error::{Error, Result};
use crate::message::{Setting, quoted};

impl Schema {
    pub(crate) fn find(&self, asked: &str) -> Result<usize> {
        Ok(self.find_all(&[asked], Setting::Label)?[0])
    }

    /// As [`Schema::find`]. The name of a struct, such as `pos`, gives its members `pos.x` and `pos.y`.
    pub(crate) fn find_with_members(&self, asked: &str) -> Result<Vec<usize>> {
        let prefix = format!("{}.", asked.trim());
        let members = (0..self.names.len()).filter(|&at| self.names[at].starts_with(&prefix));
        match Vec::from_iter(members) {
            members if members.is_empty() || self.has(asked) => Ok(vec![self.find(asked)?]),
            members => Ok(members),
        }
    }

    /// Whether the text could mean some column, even if it is not clear which.
    pub(crate) fn has(&self, asked: &str) -> bool {
        let lower = asked.trim().to_lowercase();
        self.find(asked).is_ok() || self.names.iter().any(|name| name.to_lowercase() == lower)
    }

    /// Where columns are named by numbers, as pandas names them, `1` may be a name or a number. The
    /// list is read in the one way that fits all of it, and `name:1` or `number:1` settles the rest.
    pub(crate) fn find_all(
        &self,
        asked: &[impl AsRef<str>],
        setting: Setting,
    ) -> Result<Vec<usize>> {
        let asked = || asked.iter().map(|text| text.as_ref().trim());
        let is_digits = |text: &&str| text.parse::<usize>().is_ok();
        let by_number = asked().filter(is_digits).all(|text| self.numbered(text).is_some());
        let by_name = asked().filter(is_digits).all(|text| self.named(text).is_ok());
        let mut columns = Vec::new();
        for text in asked() {
            let column = match (self.numbered(text), self.named(text)) {
                (Some(numbered), Ok(named)) if by_number && by_name && numbered != named => {
                    let [numbered, named] = [numbered, named].map(|column| self.describe(column));
                    let cause = format_args!("{text} may mean column {numbered} or column {named}");
                    let advice =
                        "in {}, write number:N for a column's number, or name:N for its name";
                    return Err(Error::ambiguous(cause, setting, advice));
                }
                (Some(numbered), _) if by_number || !by_name => numbered,
                (_, Ok(named)) => named,
                (_, Err(error)) => match text.split_once(':') {
                    Some(("number", number)) => self.numbered(number).ok_or(error)?,
                    Some(("name", name)) => self.named(name)?,
                    _ => return Err(error),
                },
            };
            if columns.contains(&column) {
                let cause = format!("column {} is named twice", self.describe(column));
                return Err(Error::mismatch(cause).advise(setting, "see {}"));
            }
            columns.push(column);
        }
        Ok(columns)
    }

    fn numbered(&self, text: &str) -> Option<usize> {
        text.parse::<usize>().ok()?.checked_sub(1).filter(|&column| column < self.width())
    }

    /// The column of this name, in any case if none has it exactly.
    fn named(&self, name: &str) -> Result<usize> {
        let matching = |same: &dyn Fn(&str) -> bool| {
            Vec::from_iter((0..self.names.len()).filter(|&at| same(&self.names[at])))
        };
        let mut found = matching(&|other| other == name);
        if found.is_empty() {
            found = matching(&|other| other.to_lowercase() == name.to_lowercase());
        }
        match found[..] {
            [column] => Ok(column),
            [] => Err(Error::mismatch(format_args!(
                "there is no column {}; the columns are {}",
                quoted(name),
                self.list(0..self.width())
            ))),
            _ => Err(Error::mismatch(format_args!(
                "columns {} have the same name; give the number",
                self.list(found)
            ))),
        }
    }
}
