//! `zeros list` and `zeros count`.

use crate::harness::Sandbox;

#[test]
fn a_list_starts_at_an_index_or_a_height() {
    let sandbox = Sandbox::new();
    for start in ["--from-index 1e9", "--from-height 371870203.81"] {
        let text = sandbox.run(&format!("zeros list {start} --count 3")).expect(0, "").stdout;
        assert!(text.starts_with("1000000000 371870203.83702805") && text.lines().count() == 3, "{text}");
    }

    let list = sandbox.json("zeros list --from-index 1 --count 2");
    let second = &list["zeros"][1];
    let value: f64 = second["value"].as_str().unwrap().parse().unwrap();
    let radius = second["radius"].as_f64().unwrap();
    assert!(second["index"] == 2 && (value - 21.022_039_638_771_555).abs() <= radius && radius < 1e-10);
}

#[test]
fn a_count_reads_its_ends_exactly() {
    let sandbox = Sandbox::new();
    for (ends, count) in [
        ("--to 14.1347251417346937904", 0),
        ("--to 14.1347251417346937905", 1),
        ("--from 1e5 --to 1e6", 1_747_146 - 138_069),
    ] {
        assert_eq!(sandbox.json(&format!("zeros count {ends}"))["count"], count);
    }
}
