//! What a caller tells the reader about the table that it expects.

/// What a kind of table looks like. Names are given to it in lower case, with `_` between words.
#[derive(Clone, Copy)]
pub struct Schema {
    /// Whether this names the column that the table must have, or the table itself.
    pub is_main: fn(&str) -> bool,
    /// Whether this names any column that is used.
    pub is_column: fn(&str) -> bool,
    /// Whether a line that was split into these cells could be a record.
    pub is_record: fn(&[String]) -> bool,
    /// Whether lines of prose may follow the first record. If not, they are handed over as records.
    pub allows_prose: bool,
}
