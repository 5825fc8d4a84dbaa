//! What all pages share. Every value in a template is escaped, so what users and workers name stays text.

use maud::{DOCTYPE, Markup, html};

/// A whole page. Links start from `root`, so that a proxy may serve the dashboard under any path.
pub(super) fn page(title: &str, root: &str, content: Markup) -> Markup {
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) " · psibound" }
                link rel="icon" href={ (root) "assets/icon.svg" };
                link rel="stylesheet" href={ (root) "assets/dashboard.css" };
                script type="module" src={ (root) "assets/dashboard.js" } {}
            }
            body {
                header { a href=(root) { "psibound" } span #outage role="status" {} }
                main { (content) }
            }
        }
    }
}

/// What a query gives a name, unless that is empty.
pub(super) fn parameter(query: Option<&str>, name: &str) -> Option<String> {
    let mut pairs = url::form_urlencoded::parse(query?.as_bytes());
    pairs.find(|pair| pair.0 == name && !pair.1.is_empty()).map(|pair| pair.1.into())
}

/// A table of figures and then, unless `words` is empty, a column of words. If it is too large it scrolls, below its
/// headings and beside its first column, and the script says so above it.
pub(super) fn table(figures: &[impl maud::Render], words: &str, rows: Markup) -> Markup {
    html! {
        @if rows.0.is_empty() {
            p.quiet { "None yet." }
        } @else {
            p.hint {}
            div.scroll tabindex="0" {
                table {
                    thead { tr {
                        @for heading in figures { th { (heading) } }
                        @if !words.is_empty() { th.words { (words) } }
                    } }
                    tbody { (rows) }
                }
            }
        }
    }
}

/// A job's or a worker's state, in its colour.
pub(super) fn badge(state: impl std::fmt::Display) -> Markup {
    html! { span class={ "badge " (state) } { (state) } }
}
