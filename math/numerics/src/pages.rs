//! Memory for packed frequencies, which one task hands on to the next.
//!
//! The heap would keep all of it, while the next task may need the room for a larger grid. Unmapping it all is
//! slow on a virtual machine whose host takes free pages away: new ones then cost seconds a gigabyte.

use std::sync::{Mutex, MutexGuard, PoisonError};

use memmap2::{MmapMut, MmapOptions};

fn spare() -> MutexGuard<'static, Vec<MmapMut>> {
    static SPARE: Mutex<Vec<MmapMut>> = Mutex::new(Vec::new());
    SPARE.lock().unwrap_or_else(PoisonError::into_inner)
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
pub fn keep_spare(bytes: u64) {
    let mut total = 0;
    spare().retain(|pages| {
        total += pages.len() as u64;
        total <= bytes
    });
}
