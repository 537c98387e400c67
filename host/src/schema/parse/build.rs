//! A module's `source` or `build`.

use std::collections::BTreeMap;
use std::path::{Component, PathBuf};
use std::time::Duration;

use super::hook::module_path;
use super::module::parse_job_timeout;
use crate::schema::keys::config::{BUILD, CONFIG, MODULE};
use crate::schema::node::{Keys, Node, Shape};
use crate::schema::{Build, BuildCommand, Code, Env, Report, Script, yaml};

/// How each module of a `tenter.yaml` is built. No other value in the file is checked, so a build needs
/// none of the variables that only a server does.
pub fn parse_builds(
    file: &str,
    bytes: &[u8],
    env: &Env,
    report: &Report,
) -> BTreeMap<PathBuf, Build> {
    let Some(root) = yaml::parse(file, bytes, report) else { return BTreeMap::new() };
    let modules = root.keys(&CONFIG, report).entries("modules");

    let build = |(path, node): &(Node, Node)| {
        Some((module_path(path.name()), parse_build_alone(node.clone(), env, report)?))
    };
    modules.iter().filter_map(build).collect()
}

fn parse_build_alone(mut module: Node, env: &Env, report: &Report) -> Option<Build> {
    let ignored = Report::default();
    if let Shape::Map(entries) = &mut module.shape {
        for (key, value) in entries {
            let is_needed = matches!(key.name(), "source" | "build");
            env.fill(value, &mut Vec::new(), if is_needed { report } else { &ignored });
        }
    }

    let time_limit = parse_job_timeout(&module.keys(&MODULE, &ignored));
    parse_build(&module.keys(&MODULE, report), time_limit)
}

pub fn parse_build(keys: &Keys, time_limit: Duration) -> Option<Build> {
    let report = keys.report;
    match (keys.get("build"), keys.get("source")) {
        (None, None) => None,
        (Some(build), None) => parse_command(build, report).map(Build::Command),
        (None, Some(source)) => {
            Some(Build::Script(Script { source: parse_source(source, report)?, time_limit }))
        }
        (Some(_), Some(source)) => {
            let message = "a module is built from its `source` or by its `build`, not both";
            report.refuse(Code::ConflictingSettings, &source.at, message)
        }
    }
}

fn parse_source(node: &Node, report: &Report) -> Option<PathBuf> {
    let source = module_path(node.text(report)?);
    let is_inside = source.components().all(|part| matches!(part, Component::Normal(_)));
    if !is_inside || source.extension().is_none() {
        return node.expected("a file inside the app, such as hooks/main.ts", report);
    }
    Some(source)
}

fn parse_command(node: &Node, report: &Report) -> Option<BuildCommand> {
    let keys = node.keys(&BUILD, report);
    Some(BuildCommand {
        command: keys.need("command")?.text(report)?.into(),
        watch: keys.texts("watch").into_iter().map(Into::into).collect(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn builds(text: &str, report: &Report) -> Vec<Build> {
        let env = Env::parse(b"UNIT_SOURCE=main.js", report);
        parse_builds("tenter.yaml", text.as_bytes(), &env, report).into_values().collect()
    }

    #[test]
    fn a_build_needs_no_variable_of_another_setting() {
        let text = "limits: { in_flight: '${UNIT_UNSET}' }\n\
                    modules: { a.wasm: { source: '${UNIT_SOURCE}', job_timeout_ms: 5, http: ['${UNIT_UNSET}'] } }";
        let report = Report::default();

        let script = Script { source: "main.js".into(), time_limit: Duration::from_millis(5) };
        assert_eq!(builds(text, &report), [Build::Script(script)]);
        assert!(!report.has_errors(), "{report}");
    }

    #[test]
    fn a_build_needs_its_own_variables() {
        let report = Report::default();
        builds("modules: { a.wasm: { build: { command: '${UNIT_UNSET}' } } }", &report);
        assert_eq!(report.errors()[0].code, Code::UnsetVariable);
    }
}
