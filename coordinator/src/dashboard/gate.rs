//! Who may see the dashboard, and what a browser may do with it.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use base64::prelude::{BASE64_STANDARD, Engine};
use psibound_proto::is_loopback;

use crate::access::Viewers;

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
                      connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

const HEADERS: [(&str, &str); 5] = [
    ("content-security-policy", POLICY),
    ("cross-origin-resource-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "no-referrer"),
    ("cache-control", "no-store"),
];

const REFUSAL: &str = "The dashboard needs its token, as the password of any user name or as a bearer token.\n\
                       `psibound dashboard-token --access admin.toml` prints it, and `psibound run` names \
                       a file that holds it.\nIn a browser, reload this page to be asked again.\n";

/// The header that marks the script's requests.
const POLL: &str = "x-psibound-poll";

pub(super) struct Gate {
    /// Whether the port is on loopback.
    pub is_local: bool,
    pub viewers: Viewers,
}

pub(super) async fn admit(State(gate): State<Arc<Gate>>, request: Request, next: Next) -> Response {
    let headers = request.headers();
    let is_welcome = (gate.is_local && is_direct(headers))
        || token(headers).is_some_and(|token| gate.viewers.accept(&token));
    let mut response = if is_welcome {
        next.run(request).await
    } else if headers.contains_key(POLL) && headers.contains_key(header::AUTHORIZATION) {
        // A challenge would open a login box in front of someone who asked for nothing.
        (StatusCode::FORBIDDEN, REFUSAL).into_response()
    } else {
        let challenge = [(header::WWW_AUTHENTICATE, r#"Basic realm="psibound""#)];
        (StatusCode::UNAUTHORIZED, challenge, REFUSAL).into_response()
    };
    for (name, value) in HEADERS {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

/// Whether a request was meant for loopback. A foreign page whose name was rebound to this machine
/// still sends that name, and a proxy sends the outer name or says whom it forwards.
fn is_direct(headers: &HeaderMap) -> bool {
    let is_own =
        |host: &HeaderValue| Authority::try_from(host.as_bytes()).is_ok_and(|at| is_loopback(at.host()));
    let is_forwarded =
        ["forwarded", "x-forwarded-for", "x-real-ip"].iter().any(|&name| headers.contains_key(name));
    headers.get_all(header::HOST).iter().all(is_own) && !is_forwarded
}

/// Never from the URL or a cookie: the one ends up in logs, and the other goes to every port of the host.
fn token(headers: &HeaderMap) -> Option<Vec<u8>> {
    let (scheme, value) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    match scheme.to_ascii_lowercase().as_str() {
        "bearer" => Some(value.into()),
        "basic" => Some(BASE64_STANDARD.decode(value).ok()?.splitn(2, |&byte| byte == b':').nth(1)?.into()),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_loopback_names_are_direct() {
        let at = |host| is_direct(&HeaderMap::from_iter([(header::HOST, HeaderValue::from_static(host))]));
        assert_eq!(["localhost", "localhost:80", "127.0.0.1:7920", "[::1]:7920"].map(at), [true; 4]);
        assert_eq!(["localhost.example", "127.0.0.1.example:80", "192.0.2.1", ""].map(at), [false; 4]);
    }
}
