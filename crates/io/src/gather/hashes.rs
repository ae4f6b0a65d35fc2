//! From hashes as they are written to their bits, the lowest byte first.

use std::borrow::Cow;

use super::Cell;
use crate::error::{Error, Result};
use crate::message::{plural, quoted};
use crate::number::is_bare_integer;
use crate::report::Account;
use crate::{HashBase, Notice, Setting};

/// So many hexadecimal digits of a hash lack a letter once in 10⁸ times.
const ENOUGH_DIGITS: usize = 40;

/// Converting a decimal takes quadratic time. This is over 4,096 bits.
const LONGEST_DECIMAL: usize = 1300;

/// A cell as text. A list of bytes becomes hexadecimal.
pub(super) fn written(cell: Cell<'_>) -> Cow<'_, str> {
    let byte = |item: &Cell| match *item {
        Cell::Whole(byte @ 0..=255) => Some(format!("{byte:02x}")),
        _ => None,
    };
    match cell {
        Cell::List(ref items) if !items.is_empty() => {
            match items.iter().map(byte).collect::<Option<String>>() {
                Some(digits) => format!("0x{digits}").into(),
                None => cell.into_text(),
            }
        }
        // A float has lost the low bits of a hash.
        Cell::Real(value) => format!("{value:?}").into(),
        _ => cell.into_text(),
    }
}

fn unprefixed(text: &str, letter: char) -> Option<&str> {
    text.strip_prefix('0')?.strip_prefix([letter, letter.to_ascii_uppercase()])
}

/// Whether the text could be a hash in some base.
pub(crate) fn is_hash(text: &str) -> bool {
    let digits = unprefixed(text, 'x').unwrap_or(text);
    is_bare_integer(text)
        || !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// Whether the hashes have only the letters A to F, as sequences might.
pub(super) fn are_letters<'h>(all: impl Iterator<Item = &'h str>) -> bool {
    let mut bytes = all.flat_map(str::bytes).peekable();
    bytes.peek().is_some() && bytes.all(|byte| byte.is_ascii_hexdigit() && !byte.is_ascii_digit())
}

/// How the hashes of one file are written.
pub(super) struct Written {
    base: HashBase,
    /// The digits of the first hash, or the bytes that the largest decimal needs.
    size: Option<usize>,
}

impl Written {
    pub(super) fn of<'h>(
        all: impl Iterator<Item = &'h str> + Clone,
        given: Option<HashBase>,
        account: &mut Account,
    ) -> Result<Self> {
        let base = given.map_or_else(|| find_base(all.clone(), account), Ok)?;
        account.describe("hashes", format!("{base:?}").to_lowercase());
        let size = (base == HashBase::Decimal)
            .then(|| all.filter_map(decimal).map(|bytes| bytes.len()).max());
        Ok(Self { base, size: size.flatten() })
    }

    pub(super) fn decode(&mut self, text: &str) -> std::result::Result<Vec<u8>, String> {
        let fault = |base: &str| format!("{} is not a {base} hash", quoted(text));
        let (letter, bits, name) = match self.base {
            _ if text.is_empty() => return Err("the hash is missing".into()),
            HashBase::Hexadecimal => ('x', 4, "hexadecimal"),
            HashBase::Binary => ('b', 1, "binary"),
            HashBase::Decimal => {
                let mut bytes = decimal(text).ok_or_else(|| fault("decimal"))?;
                bytes.resize(self.size.unwrap_or(bytes.len()), 0);
                return Ok(bytes);
            }
        };
        let digits = unprefixed(text, letter).unwrap_or(text).as_bytes();
        let push = |byte: u8, &digit: &u8| {
            Some(byte << bits | char::from(digit).to_digit(1 << bits)? as u8)
        };
        let bytes: Option<Vec<u8>> =
            digits.rchunks(8 / bits).map(|run| run.iter().try_fold(0, push)).collect();
        let bytes = bytes.filter(|bytes| !bytes.is_empty()).ok_or_else(|| fault(name))?;
        match *self.size.get_or_insert(digits.len()) {
            size if size == digits.len() => Ok(bytes),
            size => {
                Err(format!("{}, where the first hash has {size}", plural(digits.len(), "digit")))
            }
        }
    }
}

/// A whole number in as many 64-bit words as it needs.
fn decimal(text: &str) -> Option<Vec<u8>> {
    if !is_bare_integer(text) || text.len() > LONGEST_DECIMAL {
        return None;
    } else if text.starts_with('-') {
        return text.parse::<i64>().ok().map(|value| value.to_le_bytes().into());
    }
    let mut words = vec![0u64];
    for digit in text.bytes() {
        let carry = words.iter_mut().fold(u64::from(digit - b'0'), |carry, word| {
            let wide = u128::from(*word) * 10 + u128::from(carry);
            *word = wide as u64;
            (wide >> 64) as u64
        });
        words.extend((carry > 0).then_some(carry));
    }
    Some(words.into_iter().flat_map(u64::to_le_bytes).collect())
}

/// Digits alone may be decimal or hexadecimal, and the distances differ.
fn find_base<'h>(
    all: impl Iterator<Item = &'h str> + Clone,
    account: &mut Account,
) -> Result<HashBase> {
    let hashes = all.filter(|text| is_hash(text));
    let is_bits = |text: &str| text.bytes().all(|digit| b"01".contains(&digit));
    // "0b" is hexadecimal too, but hardly before a long run of bits.
    let is_marked =
        |text: &str| unprefixed(text, 'b').is_some_and(|bits| bits.len() >= 8 && is_bits(bits));
    if hashes.clone().next().is_some() && hashes.clone().all(is_marked) {
        return Ok(HashBase::Binary);
    }
    let bare = hashes.clone().filter(|text| is_bare_integer(text));
    let (count, lettered) = (bare.clone().count(), hashes.count() - bare.clone().count());
    let length = bare.clone().map(str::len).max().unwrap_or(0);
    let even = bare.clone().all(|text| text.len() == length && !text.starts_with('-'));
    let padded = bare.clone().any(|text| text.len() > 1 && text.starts_with('0'));
    let digits: usize = bare.clone().map(str::len).sum();
    let is_decimal = !even && !padded || digits >= ENOUGH_DIGITS && (!padded || length == 20);
    let (base, why) =
        if lettered >= count || length == 1 || lettered > 0 && even && (padded || length < 10) {
            return Ok(HashBase::Hexadecimal);
        } else if even && bare.clone().all(is_bits) {
            // As hexadecimal digits, 0 and 1 differ in one bit too.
            (HashBase::Hexadecimal, "the hashes were read as bits")
        } else if is_decimal {
            (HashBase::Decimal, "the hashes have no letters, and were read as decimal numbers")
        } else if lettered > 0 || even && padded && length.is_power_of_two() {
            (HashBase::Hexadecimal, "the hashes lack letters, but were read as hexadecimal")
        } else {
            let cause = "the hashes have no letters, so they may be decimal or hexadecimal";
            return Err(Error::ambiguous(cause, Setting::HashBase, "give {} decimal or {} hex"));
        };
    account.tell(Notice::new(why).advise(Setting::HashBase, "{} says otherwise"));
    Ok(base)
}
