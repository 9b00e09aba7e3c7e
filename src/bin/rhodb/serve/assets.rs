//! The files that are built into the binary.

use axum::Router;
use axum::http::header;
use axum::routing::get;

/// Each file's path, media type and content.
const FILES: &[(&str, &str, &str)] = &[
    ("/", "text/html; charset=utf-8", include_str!("page/index.html")),
    ("/api/openapi.json", "application/json", include_str!("openapi.json")),
];

pub fn routes() -> Router {
    FILES.iter().fold(Router::new(), |router, &(path, media_type, content)| {
        router.route(path, get(move || async move { ([(header::CONTENT_TYPE, media_type)], content) }))
    })
}
