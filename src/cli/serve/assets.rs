//! The files that are built into the binary. `page/README.md` says how the page is laid out.

use axum::Router;
use axum::http::header;
use axum::routing::get;

use crate::cli::report::TIMELINE_STYLE;

const SCRIPT: &str = "text/javascript; charset=utf-8";

/// Each file's path, media type and content.
const FILES: &[(&str, &str, &str)] = &[
    ("/", "text/html; charset=utf-8", include_str!("page/index.html")),
    ("/style.css", "text/css; charset=utf-8", include_str!("page/style.css")),
    ("/timeline.css", "text/css; charset=utf-8", TIMELINE_STYLE),
    ("/icon.svg", "image/svg+xml", include_str!("page/icon.svg")),
    ("/api.js", SCRIPT, include_str!("page/api.js")),
    ("/app.js", SCRIPT, include_str!("page/app.js")),
    ("/dom.js", SCRIPT, include_str!("page/dom.js")),
    ("/fields.js", SCRIPT, include_str!("page/fields.js")),
    ("/answer/entity.js", SCRIPT, include_str!("page/answer/entity.js")),
    ("/answer/evidence.js", SCRIPT, include_str!("page/answer/evidence.js")),
    ("/answer/results.js", SCRIPT, include_str!("page/answer/results.js")),
    ("/answer/status.js", SCRIPT, include_str!("page/answer/status.js")),
    ("/answer/trees.js", SCRIPT, include_str!("page/answer/trees.js")),
    ("/picture/picture.js", SCRIPT, include_str!("page/picture/picture.js")),
    ("/picture/save.js", SCRIPT, include_str!("page/picture/save.js")),
    ("/picture/zoom.js", SCRIPT, include_str!("page/picture/zoom.js")),
    ("/question/combobox.js", SCRIPT, include_str!("page/question/combobox.js")),
    ("/question/controls.js", SCRIPT, include_str!("page/question/controls.js")),
    ("/question/form.js", SCRIPT, include_str!("page/question/form.js")),
    ("/question/moves.js", SCRIPT, include_str!("page/question/moves.js")),
    ("/question/state.js", SCRIPT, include_str!("page/question/state.js")),
    ("/api/openapi.json", "application/json", include_str!("openapi.json")),
];

pub fn routes() -> Router {
    FILES.iter().fold(Router::new(), |router, &(path, media_type, content)| {
        router.route(path, get(move || async move { ([(header::CONTENT_TYPE, media_type)], content) }))
    })
}
