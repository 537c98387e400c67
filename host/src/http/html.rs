//! The frame of the host's own pages. They load nothing from anywhere.

use actix_web::HttpResponse;

const STYLE: &str = include_str!("../../assets/pages/page.css");
/// What the pages' scripts share.
pub const DOM: &str = include_str!("../../assets/pages/dom.js");

pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// `body` is markup. Only `script` may run, so text that slipped through as markup still could not.
pub fn page(title: &str, body: &str, script: &str) -> HttpResponse {
    let title = escape(title);
    let nonce = format!("{:032x}", rand::random::<u128>());
    let policy = format!(
        "default-src 'none'; style-src 'unsafe-inline'; script-src 'nonce-{nonce}'; connect-src 'self'; img-src data:; frame-ancestors 'none'"
    );
    let script = if script.is_empty() {
        String::new()
    } else {
        format!("<script type=\"module\" nonce=\"{nonce}\">{script}</script>")
    };

    let html = format!(
        "<!doctype html><html lang=\"en\"><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width\">\
         <link rel=\"icon\" href=\"data:,\"><title>{title}</title><style>{STYLE}</style><body>{body}{script}</body></html>"
    );
    HttpResponse::Ok()
        .content_type("text/html; charset=utf-8")
        .insert_header(("content-security-policy", policy))
        .body(html)
}
