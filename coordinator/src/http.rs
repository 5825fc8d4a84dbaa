//! `/metrics` and `/healthz`, for monitors. They take no token, so they tell only counts, and change nothing.

use std::sync::Arc;

use axum::Router;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use axum::routing::get;

use crate::scrape;
use crate::service::Service;

pub(crate) fn routes(service: Arc<Service>) -> Router {
    Router::new().route("/metrics", get(metrics)).route("/healthz", get(health)).with_state(service)
}

async fn metrics(State(service): State<Arc<Service>>) -> impl IntoResponse {
    let format = "application/openmetrics-text; version=1.0.0; charset=utf-8";
    ([(header::CONTENT_TYPE, format)], scrape::metrics(&service).await)
}

async fn health(State(service): State<Arc<Service>>) -> impl IntoResponse {
    if !service.is_healthy() {
        (StatusCode::SERVICE_UNAVAILABLE, "the database is failing\n")
    } else if service.metrics.certificate_has_expired() {
        (StatusCode::SERVICE_UNAVAILABLE, "the TLS certificate has expired\n")
    } else {
        (StatusCode::OK, "ok\n")
    }
}
