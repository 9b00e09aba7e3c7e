//! The files that are built into the binary.

use axum::Router;
use axum::http::header;
use axum::routing::get;

const SCRIPT: &str = "text/javascript; charset=utf-8";

/// Each file's path, media type and content.
const FILES: &[(&str, &str, &str)] = &[
    ("/", "text/html; charset=utf-8", include_str!("page/index.html")),
    ("/style.css", "text/css; charset=utf-8", include_str!("page/style.css")),
    ("/icon.svg", "image/svg+xml", include_str!("page/icon.svg")),
    ("/api.js", SCRIPT, include_str!("page/api.js")),
    ("/app.js", SCRIPT, include_str!("page/app.js")),
    ("/combobox.js", SCRIPT, include_str!("page/combobox.js")),
    ("/controls.js", SCRIPT, include_str!("page/controls.js")),
    ("/dom.js", SCRIPT, include_str!("page/dom.js")),
    ("/entity.js", SCRIPT, include_str!("page/entity.js")),
    ("/fields.js", SCRIPT, include_str!("page/fields.js")),
    ("/layout.js", SCRIPT, include_str!("page/layout.js")),
    ("/moves.js", SCRIPT, include_str!("page/moves.js")),
    ("/picture.js", SCRIPT, include_str!("page/picture.js")),
    ("/results.js", SCRIPT, include_str!("page/results.js")),
    ("/save.js", SCRIPT, include_str!("page/save.js")),
    ("/state.js", SCRIPT, include_str!("page/state.js")),
    ("/status.js", SCRIPT, include_str!("page/status.js")),
    ("/trees.js", SCRIPT, include_str!("page/trees.js")),
    ("/api/openapi.json", "application/json", include_str!("openapi.json")),
];

pub fn routes() -> Router {
    FILES.iter().fold(Router::new(), |router, &(path, media_type, content)| {
        router.route(path, get(move || async move { ([(header::CONTENT_TYPE, media_type)], content) }))
    })
}
