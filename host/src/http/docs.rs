//! `/openapi.json`, and `/docs`, which draws it.

use actix_web::HttpResponse;
use serde_json::Value;

use super::entry::Exchange;
use super::{html, openapi};
use crate::error::Result;

const SCRIPT: &str = include_str!("../../assets/pages/docs.js");

async fn permitted_document(exchange: &Exchange) -> Result<Value> {
    let definition = &exchange.app.definition;
    if let Some(auth) = &definition.config.docs_auth {
        let user =
            exchange.host.authenticator.user(&exchange.request, auth, &definition.config).await?;
        auth.check_role(user.as_deref())?;
    }
    Ok(openapi::document(definition))
}

pub async fn document(exchange: &Exchange) -> Result<HttpResponse> {
    let json = permitted_document(exchange).await?.to_string().into();
    let mut response = HttpResponse::Ok();
    let body =
        super::compression::encode(&exchange.request, "application/json", json, &mut response)
            .await;
    Ok(response.content_type("application/json").body(body))
}

/// The document is inside the page, so one request with a token is enough to get both.
pub async fn page(exchange: &Exchange) -> Result<HttpResponse> {
    let document = permitted_document(exchange).await?;
    let data = format!(
        "<script type=\"application/json\" id=\"document\">{}</script>",
        document.to_string().replace('<', "\\u003c")
    );
    Ok(html::page(
        document["info"]["title"].as_str().unwrap_or_default(),
        &data,
        &[html::DOM, SCRIPT].concat(),
    ))
}
