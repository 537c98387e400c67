//! `/errors/SLUG`: the page that each problem `type` leads to, and as `SLUG.json` its schemas.

use actix_web::HttpResponse;
use serde_json::Value;

use super::html::{escape, page};
use crate::app::Definition;
use crate::error::{Class, Error, Format, Kind, Result, Style};

fn status(class: &Class, style: &Style) -> String {
    let status = style.status(class);
    format!("<span class=\"tag s{}\">{status}</span>", status / 100)
}

pub fn index(definition: &Definition) -> HttpResponse {
    let row = |class: &Class| {
        let link =
            format!("<a href=\"/errors/{}\"><code>{}</code></a>", class.slug(), class.code());
        format!(
            "<tr><td>{}<td>{link}<td>{}",
            status(class, &definition.config.style),
            escape(class.title())
        )
    };
    let rows: String = definition.errors().iter().map(row).collect();
    page(
        "Errors",
        &format!(
            "<main class=\"narrow\"><h1>Errors</h1><p>This API gives no others.<table>{rows}</table></main>"
        ),
        "",
    )
}

/// The schema of the errors that share a slug, under the name of each format.
fn schemas(classes: &[Class], style: &Style) -> Value {
    let schema = |format| {
        if let [only] = classes {
            return style.only(format).schema(only);
        }
        let each: Value = classes.iter().map(|class| style.only(format).schema(class)).collect();
        serde_json::json!({"anyOf": each})
    };
    Format::NAMES.into_iter().map(|(name, format)| (name, schema(format))).collect()
}

/// `name` is `SLUG` or `SLUG.json`.
pub fn one(definition: &Definition, name: &str) -> Result<HttpResponse> {
    let slug = name.strip_suffix(".json").unwrap_or(name);
    let style = &definition.config.style;
    let classes: Vec<_> =
        definition.errors().into_iter().filter(|class| class.slug() == slug).collect();
    let first = classes.first().ok_or_else(|| Error::new(Kind::NotFound))?;
    if slug != name {
        return Ok(HttpResponse::Ok().json(schemas(&classes, style)));
    }

    let sections: String = classes.iter().map(|class| section(class, style)).collect();
    let links = format!(
        "<a href=\"/errors\">All errors</a> · <a href=\"/errors/{slug}.json\">Schemas in every format</a>"
    );
    Ok(page(
        first.title(),
        &format!("<main class=\"narrow\">{sections}<p class=\"quiet\">{links}</main>"),
        "",
    ))
}

fn section(class: &Class, style: &Style) -> String {
    let about = match class {
        Class::Known(kind) => {
            format!("<p>{}<h2>What to do</h2><p>{}", kind.entry().meaning, kind.entry().remedy)
        }
        Class::Declared(_) => {
            "<p>One of this API's own rules refused the request. Nothing of it was stored.".into()
        }
    };

    let problem = (style.media_type(class) == "application/json").then(|| {
        example_and_schema(
            class,
            "With <code>Accept: application/problem+json</code>",
            &style.only(Format::Problem),
        )
    });
    let head = format!(
        "<h1>{}</h1><p>{} <code>{}</code>",
        escape(class.title()),
        status(class, style),
        class.code()
    );
    let response = example_and_schema(class, "The response", style);
    format!("{head}{about}{response}{}", problem.unwrap_or_default())
}

fn example_and_schema(class: &Class, heading: &str, style: &Style) -> String {
    let mut schema = style.schema(class);
    let examples = schema
        .as_object_mut()
        .and_then(|schema| schema.shift_remove("examples"))
        .unwrap_or_default();

    let example = escape(&format!("{:#}", examples[0]));
    let schema = escape(&format!("{schema:#}"));
    format!(
        "<h2>{heading}</h2><pre>{example}</pre><details><summary>JSON Schema</summary><pre>{schema}</pre></details>"
    )
}
