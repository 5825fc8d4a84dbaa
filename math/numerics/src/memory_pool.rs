//! Memory for packed frequencies and for the grid, which one task hands on to the next.
//!
//! The heap would keep all of it, while the next task may need the room for a larger grid. Unmapping it all is
//! slow on a virtual machine whose host takes free pages away: new ones then cost seconds a gigabyte.

use std::io;
use std::sync::{Mutex, MutexGuard, PoisonError};

use memmap2::{MmapMut, MmapOptions};

use crate::fft::Blocks;

fn spare() -> MutexGuard<'static, Vec<MmapMut>> {
    static SPARE: Mutex<Vec<MmapMut>> = Mutex::new(Vec::new());
    SPARE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn spare_grid() -> MutexGuard<'static, Option<Blocks>> {
    static SPARE: Mutex<Option<Blocks>> = Mutex::new(None);
    SPARE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// `len` blocks, with any content.
pub(crate) fn take_grid(len: usize) -> io::Result<Blocks> {
    let spare = spare_grid().take().filter(|blocks| blocks.len() == len);
    spare.map_or_else(|| Blocks::new(len), Ok)
}

pub(crate) fn give_back_grid(blocks: Option<Blocks>) {
    *spare_grid() = blocks;
}

/// Returns the last grid to the system, unless it has just this size.
pub fn keep_grid(bytes: u64) {
    spare_grid().take_if(|blocks| size_of_val(&blocks[..]) as u64 != bytes);
}

/// At least `len` bytes, with any content. They replace as many spare ones, if there are any.
pub(crate) fn take(len: usize) -> MmapMut {
    // Neighbouring runs differ in length by a few parts in a thousand.
    let (play, mut unmapped) = (len / 128, 0);
    while unmapped < len + play {
        let Some(pages) = spare().pop() else { break };
        if (len..=len + 2 * play).contains(&pages.len()) {
            return pages;
        }
        unmapped += pages.len();
    }
    MmapOptions::new().len(len + play).populate().map_anon().expect("there is memory for the zeros")
}

pub(crate) fn give_back(pages: impl Iterator<Item = MmapMut>) {
    spare().extend(pages);
}

/// Returns to the system all but `bytes` of what dropped [`Frequencies`](crate::Frequencies) have left.
pub fn keep_frequency_memory(bytes: u64) {
    let mut total = 0;
    spare().retain(|pages| {
        total += pages.len() as u64;
        total <= bytes
    });
}
