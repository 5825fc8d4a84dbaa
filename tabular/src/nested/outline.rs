//! A first pass through nested lists, to find those that could be the table.

use std::collections::HashSet;

use super::events::{Event, Events};
use super::item::Item;
use crate::list_selection::Candidate;
use crate::record::normal_name;
use crate::{Error, LeftOut, Place, Schema, quote};

const MOST_LISTS: usize = 1000;
/// How many of a list's items are asked for names. The first may be metadata, or lack a field.
const NAMING_ITEMS: u64 = 4;

/// Stands for the sequence of a file's outermost values, which in JSON Lines is the table.
pub const ROOT: u64 = 0;

#[derive(Default)]
pub struct Outline {
    pub candidates: Vec<Candidate>,
    /// For each candidate, the number of its opening bracket, and whether its items have numbers as keys.
    pub lists: Vec<(u64, bool)>,
    /// What a list under the key `columns` holds, as pandas writes beside a list of lists.
    pub columns: Vec<String>,
    pub left_out: LeftOut,
}

pub fn is_number(key: &str) -> bool {
    !key.is_empty() && key.bytes().all(|byte| byte.is_ascii_digit())
}

impl Outline {
    /// `None` if the outermost values are records themselves.
    pub fn of(events: &mut Events, schema: &Schema) -> Result<Option<Self>, Error> {
        let (mut outline, mut key, mut objects) = (Self::default(), String::new(), 0);
        while let Some(event) = events.next()? {
            if event == Event::Key {
                key.clone_from(&events.text);
                continue;
            }
            // Each variable is a table of its own, and not a column beside the others.
            let is_object = outline.visit(events, u64::MAX - events.opened, &key, schema)?;
            objects += usize::from(is_object && key.is_empty());
            key.clear();
            if objects > 1 {
                return Ok(None);
            }
        }
        outline.left_out.copy_lines(&events.input.left_out);
        Ok(Some(outline).filter(|outline| !outline.candidates.is_empty()))
    }

    /// The outline whose one list is [`ROOT`].
    pub fn of_records(events: &mut Events, schema: &Schema) -> Result<Self, Error> {
        let mut outline = Self::default();
        outline.visit(events, ROOT, "", schema)?;
        outline.left_out.copy_lines(&events.input.left_out);
        Ok(outline)
    }

    /// Reads up to the end of the bracket that was just opened. Whether it has names as keys.
    fn visit(
        &mut self,
        events: &mut Events,
        parent: u64,
        name: &str,
        schema: &Schema,
    ) -> Result<bool, Error> {
        let mut list = Candidate {
            parent,
            key: name.chars().take(100).collect(),
            len: 0,
            is_column: true,
            names: Vec::new(),
        };
        let (bracket, mut item, mut key) = (events.opened, Item::default(), None::<String>);
        let (mut is_object, mut is_numbered, mut has_digits) = (false, false, false);
        while let Some(event) = events.next()?.filter(|&event| event != Event::Close) {
            if event == Event::Key {
                key = Some(events.text.clone());
                continue;
            }
            match key.take() {
                Some(key) if !is_number(&key) => {
                    is_object = true;
                    match event {
                        Event::Open => drop(self.visit(events, bracket, &key, schema)?),
                        _ => self.left_out.part(format_args!("the key {}", quote(&key))),
                    }
                }
                key => {
                    item.read(event, events)?;
                    (list.len, is_numbered) = (list.len + 1, is_numbered || key.is_some());
                    if list.len <= NAMING_ITEMS {
                        let known = |names: &[String]| {
                            names.iter().filter(|name| (schema.is_column)(name)).collect::<HashSet<_>>().len()
                        };
                        let names = item.names();
                        if list.len == 1 || known(&names) > known(&list.names) {
                            list.names = names;
                        }
                        list.is_column &= item.values.len() == 1 && item.paths.is_empty();
                        has_digits |= item.values.cells().iter().any(|cell| crate::resembles_data(cell));
                    }
                    if name == "columns" && self.columns.len() < 200 {
                        self.columns.push(normal_name(item.values.cell(0)));
                    }
                }
            }
        }
        if has_digits || (list.len > 0 && bracket == ROOT) {
            if self.candidates.len() == MOST_LISTS {
                return Err(Error::new(
                    Place::Line(events.input.line),
                    "it has more than the limit of 1,000 lists",
                ));
            }
            self.candidates.push(list);
            self.lists.push((bracket, is_numbered));
        } else if list.len > 0 && name != "columns" {
            self.left_out.part(format_args!("the list {}", quote(name)));
        }
        Ok(is_object)
    }
}
