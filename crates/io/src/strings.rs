//! Files with one text, or one hexadecimal hash, a line. The line is the label.

use crate::coordinates::Skips;
use crate::error::{Result, plural, quoted};
use crate::lines::Lines;
use crate::{Content, Names, Notice, Options, PointFile};

/// Every line that is not blank, exactly as it stands.
pub(crate) fn read_texts(text: &str) -> Result<PointFile> {
    let (mut lines, mut names, mut blank) = (Lines::new(text), Names::default(), 0);
    while let Some(line) = lines.next_checked()? {
        if line.trim().is_empty() { blank += 1 } else { names.push_label(line) }
    }
    let passed =
        (blank > 0).then(|| Notice::new(format!("passed over {}", plural(blank, "blank line"))));
    Ok(PointFile { names, notices: Vec::from_iter(passed), ..PointFile::new(Content::Texts) })
}

pub(crate) fn read_hashes(text: &str, options: &Options) -> Result<PointFile> {
    let (mut lines, mut names, mut skips) =
        (Lines::new(text), Names::default(), Skips::new(options));
    let (mut hashes, mut length) = (Vec::new(), None);
    while let Some(line) = lines.next_checked()? {
        let line = line.trim();
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        let digits = line.strip_prefix("0x").or(line.strip_prefix("0X")).unwrap_or(line);
        let values: Option<Vec<u8>> =
            digits.chars().map(|c| c.to_digit(16).map(|value| value as u8)).collect();
        let cause = match values.filter(|values| !values.is_empty()) {
            None => format!("{} is not a hexadecimal hash", quoted(line)),
            Some(values) if values.len() != *length.get_or_insert(values.len()) => {
                format!(
                    "{}, where the first hash has {}",
                    plural(values.len(), "digit"),
                    length.unwrap_or(0)
                )
            }
            Some(values) => {
                hashes.push(
                    values
                        .rchunks(2)
                        .map(|two| two.iter().fold(0, |byte, digit| byte << 4 | digit))
                        .collect(),
                );
                names.push_label(line);
                continue;
            }
        };
        skips.reject(hashes.len(), format_args!("line {}", lines.number), cause)?;
    }
    let notices = Vec::from_iter(skips.finish(&mut names));
    Ok(PointFile { names, notices, ..PointFile::new(Content::Hashes(hashes)) })
}
