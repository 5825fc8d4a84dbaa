//! Alone in its process, so that nothing else changes the resident size.

#![cfg(target_os = "linux")]

use psibound_numerics::{FREQUENCY_BITS, Frequencies, Run, keep_frequency_memory};

fn resident_bytes() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
    line.trim_end_matches("kB").trim().parse::<u64>().unwrap() << 10
}

/// Runs of `width` frequencies, of four bytes each.
fn pack(runs: u64, width: u64) -> Frequencies {
    let mut frequencies = Frequencies::default();
    for from in (0..runs).map(|run| run * width / 4) {
        let distances = (0..width).map(|quarter| quarter << (FREQUENCY_BITS - 2));
        frequencies.push(Run::new(from..from + width / 4, distances));
    }
    frequencies
}

/// A worker's next task may have fewer zeros and a larger grid, and its memory is planned for that alone.
#[test]
fn dropped_frequencies_are_used_again_or_go_back_to_the_system() {
    let before = resident_bytes();
    let holds = |megabytes: u64| {
        let held = resident_bytes().saturating_sub(before) >> 20;
        assert!((megabytes..megabytes + 12).contains(&held), "{held} MB, and not {megabytes}");
    };

    drop(pack(200, 1 << 17));
    holds(100);
    for (runs, width) in [(200, 1 << 17), (100, 1 << 18), (400, 1 << 16)] {
        let _frequencies = pack(runs, width);
        holds(100);
    }
    keep_frequency_memory(50 << 20);
    holds(49);
    let _frequencies = pack(80, 1 << 16);
    holds(49);
    keep_frequency_memory(0);
    holds(20);
}
