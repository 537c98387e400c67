//! The three spellings of a hook's name.

use std::path::{Component, Path, PathBuf};

use crate::schema::node::{Keys, Node};
use crate::schema::{Code, HookRef, Report};

/// Where a hook is named, which supplies what a short spelling leaves out.
#[derive(Clone, Copy)]
pub struct Slot<'a> {
    /// The resource whose module a bare name means.
    pub resource: &'a str,
    /// The hook that a bare path means.
    pub name: &'a str,
    pub if_empty: Code,
}

/// One spelling for each module, so that `./a.wasm` and `a.wasm` share their settings.
pub fn module_path(text: &str) -> PathBuf {
    Path::new(text).components().filter(|part| *part != Component::CurDir).collect()
}

pub fn parse_hook(node: &Node, slot: Slot, report: &Report) -> Option<HookRef> {
    let text = node.text(report)?.trim();
    let (module, hook) = match text.strip_prefix("wasm:").map(str::trim) {
        None => (format!("resources/{}.controller.wasm", slot.resource), text),
        Some(rest) => match rest.rsplit_once('#').filter(|_| !rest.ends_with(".wasm")) {
            Some((path, hook)) => (path.into(), hook),
            None => (rest.into(), slot.name),
        },
    };

    if module.is_empty() {
        return report.refuse(Code::MissingModulePath, &node.at, "`wasm:` has no path after it");
    }
    if !module.ends_with(".wasm") {
        return report.refuse(
            Code::ModuleNotWasm,
            &node.at,
            format!("`{module}` does not end in `.wasm`"),
        );
    }

    if hook.is_empty() {
        return report.refuse(
            slot.if_empty,
            &node.at,
            format!("the `{}` hook has an empty name", slot.name),
        );
    }

    Some(HookRef {
        module: module_path(&module),
        hook: hook.into(),
        bare: !text.starts_with("wasm:"),
        at: node.at.clone(),
    })
}

/// The one hook or the list of them under the slot's key.
pub fn parse_chain(controller: &Keys, slot: Slot) -> Vec<HookRef> {
    let Some((_, node)) = controller.entry(slot.name) else { return Vec::new() };
    // `before: null` says that there is none; a bare `before:` has lost its name.
    if node.is_null() && !node.name().is_empty() {
        return Vec::new();
    }
    if node.one_or_many().is_empty() {
        controller.report.error(
            Code::EmptyHookList,
            &node.at,
            format!("the list of `{}` hooks is empty", slot.name),
        );
    }
    node.one_or_many().iter().filter_map(|node| parse_hook(node, slot, controller.report)).collect()
}
