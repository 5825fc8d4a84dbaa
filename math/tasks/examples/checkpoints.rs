//! Writes the table of checkpoints that the program carries, for `make checkpoints`.

fn main() -> std::io::Result<()> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/src/checkpoints/table.bin");
    std::fs::write(path, psibound_tasks::table_of_checkpoints())
}
