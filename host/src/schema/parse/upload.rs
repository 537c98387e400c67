//! An endpoint's `upload`.

use super::named_field;
use crate::schema::keys::resource::UPLOAD;
use crate::schema::node::Node;
use crate::schema::{Action, Code, Endpoint, Kind, Method, Report, Resource, Storage, Upload};

const DEFAULT_BYTES: u64 = 10 << 20;

pub fn parse_upload(
    node: &Node,
    endpoint: &Endpoint,
    resource: &Resource,
    report: &Report,
) -> Option<Upload> {
    let keys = node.keys(&UPLOAD, report);
    check_takes_upload(node, endpoint, report);

    let storage =
        keys.get("storage").map_or(Some(Storage::Local), |node| parse_storage(node, report));
    let max_bytes = keys.get("max_size").map_or(Some(DEFAULT_BYTES), |node| {
        parse_size(node.name())
            .or_else(|| node.expected("a size in bytes, or with `kb`, `mb` or `gb`", report))
    });

    let named = keys.need("field")?;
    let field = named_field(named, resource, "upload's", Code::UnknownUploadField, report)?;
    if field.kind() != Kind::File || field.transient {
        report.error(
            Code::UploadFieldNotFile,
            &named.at,
            format!("the upload's field `{}` is not a stored `file`", field.name),
        );
    }

    if !endpoint.takes_field(&field.name) {
        report.error(
            Code::UploadFieldNotInInput,
            &named.at,
            format!("the upload's field `{}` is not in `input`", field.name),
        );
    }

    let types = keys
        .texts("types")
        .iter()
        .map(|kind| kind.trim_start_matches('.').to_lowercase())
        .collect();

    Some(Upload {
        field: field.name.clone(),
        at: node.at.clone(),
        storage: storage?,
        max_bytes: max_bytes?,
        types,
    })
}

fn check_takes_upload(node: &Node, endpoint: &Endpoint, report: &Report) {
    if !matches!(endpoint.method, Method::Post | Method::Patch | Method::Put) {
        let message = format!("an upload cannot come by {}", endpoint.method.name());
        report.error(Code::WrongUploadMethod, &node.at, message);
    } else if endpoint.bulk || !matches!(endpoint.action, Action::Create | Action::Update) {
        let message = "only `create` and `update` take an upload";
        report.error(Code::ConflictingSettings, &node.at, message);
    }
}

fn parse_storage(node: &Node, report: &Report) -> Option<Storage> {
    let name = node.name();
    match Storage::NAMES.into_iter().find(|(known, _)| *known == name) {
        Some((_, storage)) => Some(storage),
        None => report.refuse(
            Code::UnknownStorage,
            &node.at,
            format!("`{name}` is not a kind of storage"),
        ),
    }
}

/// Gives each field that takes an upload a route that sends its file, under the rules of `get`.
pub fn add_downloads(resource: &mut Resource, report: &Report) {
    let mut uploads: Vec<Upload> = Vec::new();
    for upload in resource.uploads() {
        match uploads.iter().find(|first| first.field == upload.field) {
            Some(first) if first.storage != upload.storage => {
                report.error(
                    Code::InvalidStorage,
                    &upload.at,
                    format!("`{}` is kept in another storage at {}", upload.field, first.at),
                );
            }
            Some(_) => {}
            None => uploads.push(upload.clone()),
        }
    }

    let Some(get) = resource.endpoint("get").cloned() else { return };
    for upload in uploads.into_iter().filter(|upload| !resource.fields[&upload.field].sensitive) {
        let path = format!("{}/{}", get.path, upload.field);
        resource.endpoints.push(Endpoint {
            path,
            at: upload.at.clone(),
            download: Some(upload),
            ..get.clone()
        });
    }
}

fn parse_size(text: &str) -> Option<u64> {
    let text = text.to_lowercase();
    let units = [("kb", 10), ("mb", 20), ("gb", 30), ("b", 0), ("", 0)];
    let (number, shift) =
        units.into_iter().find_map(|(unit, shift)| Some((text.strip_suffix(unit)?, shift)))?;
    number.trim().parse::<u64>().ok()?.checked_mul(1 << shift).filter(|bytes| *bytes > 0)
}
