//! The target for the saved index. The files in `crates/closepairs/tests/search/version-1` make a good start.

use closepairs::kept::KeptIndex;
use closepairs::{Engine, Index};

/// Gives each section that lies inside the file a checksum that matches, and then the header. A fuzzer
/// would otherwise never get past them.
fn reseal(file: &mut [u8]) -> Option<()> {
    let number =
        |file: &[u8], at: usize| Some(u32::from_le_bytes(*file.get(at..)?.first_chunk()?) as usize);
    let sections = number(file, 12)?;
    for entry in (1..=sections).map(|entry| 32 * entry) {
        let (start, len) = (number(file, entry + 8)?, number(file, entry + 16)?);
        let checksum = crc32fast::hash(file.get(start..(start + len).next_multiple_of(64))?);
        file.get_mut(entry + 24..entry + 28)?.copy_from_slice(&checksum.to_le_bytes());
    }
    file.get_mut(24..28)?.fill(0);
    let checksum = crc32fast::hash(file.get(..(32 * (1 + sections)).next_multiple_of(64))?);
    file[24..28].copy_from_slice(&checksum.to_le_bytes());
    Some(())
}

/// Nothing may panic: to open the file, to search it, to change it or to save it.
pub fn open(bytes: &[u8]) {
    let (engine, mut file) = (&Engine::new().threads(1), bytes.to_vec());
    let _ = KeptIndex::from_bytes(engine, &file, true);
    reseal(&mut file);
    let Ok(kept) = KeptIndex::from_bytes(engine, &file, false) else { return };
    let (mut index, copy) = (Index::from_kept(kept.clone(), 1), kept);
    let Ok(numbers) = copy.numbers(3) else { return };
    numbers.iter().for_each(|&number| _ = copy.label(number as usize));
    let Ok(queries) = copy.take(&numbers) else { return };
    if let Ok(search) = index.search_from(queries.clone()) {
        let _ = (search.nearest(3), search.within_sorted(2.0), search.k_closest(2));
    }
    let _ = (index.search().closest(), index.to_bytes());
    if index.add(queries).is_ok() {
        index.remove([index.next_number()]).expect_err("that number was never given");
        Index::from_bytes(&index.to_bytes().expect("it was just built"))
            .expect("it was just saved");
    }
}
