//! Alone in its process, so that nothing else changes the resident size.

#![cfg(target_os = "linux")]

use psibound_numerics::{FREQUENCY_BITS, Frequencies, Run};

fn resident_bytes() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
    line.trim_end_matches("kB").trim().parse::<u64>().unwrap() << 10
}

/// A worker's next task may have fewer zeros and a larger grid, and its memory is planned for that alone.
#[test]
fn dropped_frequencies_go_back_to_the_system() {
    const RUNS: u64 = 200;
    const WIDTH: u64 = 1 << 15;
    let packed = RUNS * 4 * WIDTH * 4;

    // Once glibc has freed a large block, it serves smaller ones from its heap, which only shrinks from the top.
    drop(std::hint::black_box(vec![1u8; 8 << 20]));
    let (before, mut frequencies, mut survivors) = (resident_bytes(), Frequencies::default(), Vec::new());
    for from in (0..RUNS).map(|run| run * WIDTH) {
        let distances = (0..4 * WIDTH).map(|quarter| quarter << (FREQUENCY_BITS - 2));
        frequencies.push(Run::new(from..from + WIDTH, distances));
        survivors.push(std::hint::black_box(Vec::<u8>::with_capacity(200 << 10)));
    }
    let held = resident_bytes() - before;
    assert!((packed..packed + packed / 10).contains(&held), "{held} bytes for {packed}");

    drop(frequencies);
    let kept = resident_bytes().saturating_sub(before);
    assert!(kept < packed / 10, "{kept} of {packed} bytes are kept");
}
