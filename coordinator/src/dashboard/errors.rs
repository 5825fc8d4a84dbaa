//! Why a request has no answer: as plain text for a program, and for a browser as a page that leads on.

use axum::body::to_bytes;
use axum::extract::Request;
use axum::http::{StatusCode, header};
use axum::middleware::Next;
use axum::response::{Html, IntoResponse, Response};
use maud::html;

use super::page::page;
use crate::Error;

pub(super) struct Failure(Error);

impl<E: Into<Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self(error.into())
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        let status = match self.0 {
            Error::Input(_) => StatusCode::NOT_FOUND,
            Error::Damaged(_) => StatusCode::INTERNAL_SERVER_ERROR,
            _ => StatusCode::SERVICE_UNAVAILABLE,
        };
        (status, format!("{}\n", self.0)).into_response()
    }
}

pub(super) async fn no_page() -> Failure {
    Error::Input("there is no such page".into()).into()
}

/// Puts the text of any error into a page, if one is asked for.
pub(super) async fn as_pages(request: Request, next: Next) -> Response {
    let accepted = request.headers().get(header::ACCEPT).and_then(|it| it.to_str().ok());
    let wants_page = accepted.is_some_and(|it| it.contains("text/html"));
    let address = request.uri().clone();
    let response = next.run(request).await;
    let status = response.status();
    if !wants_page || status < StatusCode::BAD_REQUEST {
        return response;
    }
    let reason = to_bytes(response.into_body(), usize::MAX).await.unwrap_or_default();
    let parts: Vec<_> = address.path().split('/').skip(1).collect();
    let root = format!("./{}", "../".repeat(parts.len().saturating_sub(1)));
    let job = match parts[..] {
        ["jobs", _] if address.query().is_none() => None,
        ["jobs", id, ..] => id.parse::<u64>().ok(),
        _ => None,
    };
    let title = status.canonical_reason().unwrap_or_default();
    let content = html! {
        section {
            h1 { (title) }
            p #reason { (String::from_utf8_lossy(&reason).trim_end()) }
            nav.links {
                @if let Some(id) = job { a href={ (root) "jobs/" (id) } { "Job " (id) } }
                a href=(root) { "All jobs" }
            }
        }
    };
    (status, Html(page(title, &root, content).into_string())).into_response()
}
