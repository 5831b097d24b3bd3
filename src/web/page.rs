//! The page's files, which are built into the binary and served as they are written.

use axum::Router;
use axum::http::header;
use axum::routing::get;

const SCRIPT: &str = "text/javascript; charset=utf-8";

macro_rules! file_of_page {
    ($name:literal, $kind:expr) => {
        (concat!("/page/", $name), $kind, include_str!(concat!("page/", $name)))
    };
}

/// Each file's route, type and content.
const FILES: &[(&str, &str, &str)] = &[
    ("/", "text/html; charset=utf-8", include_str!("page/index.html")),
    file_of_page!("icon.svg", "image/svg+xml"),
    file_of_page!("style.css", "text/css; charset=utf-8"),
    file_of_page!("access.js", SCRIPT),
    file_of_page!("current.js", SCRIPT),
    file_of_page!("dom.js", SCRIPT),
    file_of_page!("editor.js", SCRIPT),
    file_of_page!("gutter.js", SCRIPT),
    file_of_page!("health.js", SCRIPT),
    file_of_page!("lights.js", SCRIPT),
    file_of_page!("main.js", SCRIPT),
    file_of_page!("memory.js", SCRIPT),
    file_of_page!("node.js", SCRIPT),
    file_of_page!("strands.js", SCRIPT),
    file_of_page!("tester.js", SCRIPT),
    file_of_page!("traffic.js", SCRIPT),
    file_of_page!("words.js", SCRIPT),
];

pub fn router<S: Clone + Send + Sync + 'static>() -> Router<S> {
    FILES.iter().fold(Router::new(), |router, &(path, kind, content)| {
        router.route(path, get(async move || ([(header::CONTENT_TYPE, kind)], content)))
    })
}
