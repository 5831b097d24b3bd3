//! The page's files, which are built into the binary and served as they are written.

use axum::Router;
use axum::http::header;
use axum::response::Html;
use axum::routing::get;

/// The system's table of time zones gives each one's main city, from which the page guesses a place.
const ZONES_ROUTE: &str = "/page/zone.tab";
const ZONES_FILE: &str = "/usr/share/zoneinfo/zone.tab";

macro_rules! files_of_page {
    ($($name:literal,)*) => {
        &[$((concat!("/page/", $name), include_str!(concat!("page/", $name))),)*]
    };
}

/// Each file's route and content.
const FILES: &[(&str, &str)] = files_of_page![
    "form/draft.js",
    "form/fields.js",
    "form/form.js",
    "guide.js",
    "icon.svg",
    "lights/current.js",
    "lights/health.js",
    "lights/master.js",
    "lights/picture.js",
    "lights/section.js",
    "lights/strands.js",
    "lights/tester.js",
    "lights/traffic.js",
    "main.js",
    "node/access.js",
    "node/request.js",
    "node/settings.js",
    "node/watch.js",
    "repair/diagnosis.js",
    "repair/editor.js",
    "repair/gutter.js",
    "repair/history.js",
    "repair/recovery.js",
    "repair/section.js",
    "repair/token.js",
    "setup/channels.js",
    "setup/example.js",
    "setup/fill-form.js",
    "setup/helpers.js",
    "setup/output-form.js",
    "setup/ports.js",
    "setup/section.js",
    "setup/strand-fields.js",
    "setup/strand-form.js",
    "show/answers.js",
    "show/library.js",
    "show/place.js",
    "show/playing.js",
    "show/playlist.js",
    "show/schedule.js",
    "show/section.js",
    "show/uploads.js",
    "show/when.js",
    "style/controls.css",
    "style/frame.css",
    "style/sections.css",
    "style/theme.css",
    "ui/icons.js",
    "ui/memory.js",
    "ui/parts.js",
    "ui/sheet.js",
    "ui/view.js",
    "ui/words.js",
    "xlights/changes.js",
    "xlights/import.js",
    "xlights/section.js",
];

pub fn router<S: Clone + Send + Sync + 'static>() -> Router<S> {
    let zones = async || std::fs::read_to_string(ZONES_FILE).unwrap_or_default();
    let router = Router::new().route("/", get(Html(index()))).route(ZONES_ROUTE, get(zones));
    FILES.iter().fold(router, |router, &(path, content)| {
        router.route(path, get(async move || ([(header::CONTENT_TYPE, type_of(path))], content)))
    })
}

/// It names every script, so that a phone need not fetch each one to learn of the next.
fn index() -> String {
    let scripts = FILES.iter().filter(|(path, _)| path.ends_with(".js"));
    let link = |(path, _): &(&str, _)| format!("<link rel=\"modulepreload\" href=\".{path}\">\n");
    let links: String = scripts.map(link).collect();
    include_str!("page/index.html").replace("</head>", &(links + "</head>"))
}

fn type_of(path: &str) -> &'static str {
    match path.rsplit_once('.') {
        Some((_, "js")) => "text/javascript; charset=utf-8",
        Some((_, "css")) => "text/css; charset=utf-8",
        _ => "image/svg+xml",
    }
}
