//! The container of an xls workbook, a small file system ([MS-CFB]), and what must be done to it
//! before its sheets can be read.

use std::collections::HashSet;
use std::io::{Cursor, Read};

const ENTRY_BYTES: usize = 128;
/// Offsets within an entry of the directory.
const LEFT: usize = 68;
const RIGHT: usize = 72;
const CHILD: usize = 76;
const STREAM_NAMES: [&str; 2] = ["Workbook", "Book"];

pub(super) fn is_one(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

fn word(bytes: &[u8], offset: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(offset..)?.first_chunk()?) as usize)
}

fn half_word(bytes: &[u8], offset: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*bytes.get(offset..)?.first_chunk()?))
}

/// Leaves the workbook as the only stream in the directory. The directory should be a search tree,
/// and some exporters write it in an order that Excel forgives and a strict reader does not.
pub(super) fn isolate_workbook(bytes: &mut [u8]) -> Option<()> {
    let entries = directory(bytes)?;
    let mut pending = vec![word(bytes, entries.first()? + CHILD)?];
    let mut seen = HashSet::new();
    let mut found = Vec::new();
    while let Some(index) = pending.pop() {
        let Some(&entry) = entries.get(index).filter(|_| seen.insert(index)) else { continue };
        let units = (0..32).map_while(|unit| half_word(bytes, entry + 2 * unit).filter(|&unit| unit != 0));
        let name = String::from_utf16_lossy(&units.collect::<Vec<_>>());
        let rank = STREAM_NAMES.iter().position(|known| known.eq_ignore_ascii_case(&name));
        found.extend(rank.map(|rank| (rank, index)));
        pending.extend([word(bytes, entry + LEFT)?, word(bytes, entry + RIGHT)?]);
    }
    let (_, workbook) = found.into_iter().min()?;
    bytes[entries[0] + CHILD..][..4].copy_from_slice(&(workbook as u32).to_le_bytes());
    bytes[entries[workbook] + LEFT..][..8].fill(0xff);
    Some(())
}

/// Where each entry of the directory begins.
fn directory(bytes: &[u8]) -> Option<Vec<usize>> {
    let size = 1_usize << half_word(bytes, 30).filter(|shift| matches!(shift, 9 | 12))?;
    let sectors = bytes.len() / size;
    let start = |sector: usize| (sector < sectors - 1).then(|| (sector + 1) * size);
    if sectors < 2 {
        return None;
    }
    // The header lists the first sectors of the allocation table, and a chain lists the rest.
    let mut table: Vec<usize> = (76..512).step_by(4).filter_map(|offset| word(bytes, offset)).collect();
    let lists = std::iter::successors(start(word(bytes, 68)?), |list| start(word(bytes, list + size - 4)?));
    for list in lists.take(sectors / 128) {
        table.extend((list..list + size - 4).step_by(4).filter_map(|offset| word(bytes, offset)));
    }
    let next =
        |&sector: &usize| word(bytes, start(*table.get(sector / (size / 4))?)? + sector % (size / 4) * 4);
    let chain = std::iter::successors(word(bytes, 48), next).map_while(start).take(sectors);
    Some(chain.flat_map(|sector| (sector..sector + size).step_by(ENTRY_BYTES)).collect())
}

/// The sum over the sheets of the rectangles around their cells, which is what reading them costs.
pub(super) fn spanned_cells(bytes: &[u8]) -> Option<usize> {
    const END_OF_SHEET: u16 = 0x0a;
    const CELL_RECORDS: [u16; 8] = [0x06, 0xbd, 0xd6, 0xfd, 0x203, 0x204, 0x205, 0x27e];
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).ok()?;
    let mut records = Vec::new();
    let stream = STREAM_NAMES.iter().find_map(|name| file.open_stream(name).ok())?;
    stream.take(bytes.len() as u64).read_to_end(&mut records).ok()?;

    let (mut total, mut offset) = (0_usize, 0);
    let mut corners: Option<[[u16; 2]; 2]> = None;
    while let (Some(kind), Some(length)) = (half_word(&records, offset), half_word(&records, offset + 2)) {
        if CELL_RECORDS.contains(&kind) {
            let place = [half_word(&records, offset + 4)?, half_word(&records, offset + 6)?];
            for ([least, most], at) in corners.get_or_insert(place.map(|at| [at, at])).iter_mut().zip(place) {
                (*least, *most) = (at.min(*least), at.max(*most));
            }
        } else if let Some(corners) = corners.take_if(|_| kind == END_OF_SHEET) {
            let [rows, columns] = corners.map(|[least, most]| usize::from(most - least) + 1);
            total = total.saturating_add(rows.saturating_mul(columns));
        }
        offset += 4 + usize::from(length);
    }
    Some(total)
}
