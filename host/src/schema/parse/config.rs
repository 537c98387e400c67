//! `tenter.yaml`.

use super::hook::module_path;
use super::module::parse_module;
use crate::schema::{Code, Config, Env, Limits, Report, json, yaml};

const KEYS: &str = "modules queries errors docs jobs events auth rate_limit trusted_proxies cors storage limits unknown_fields";

pub fn parse_config(file: &str, bytes: &[u8], env: &Env, report: &Report) -> Config {
    let mut config = Config::default();
    let Some(mut root) = yaml::parse(file, bytes, report) else { return config };
    env.fill(&mut root, report);
    let keys = root.keys(KEYS, report);
    keys.unbuilt("queries errors docs jobs events auth rate_limit trusted_proxies cors storage unknown_fields");

    let limits = keys.section("limits", "body_bytes body_depth");
    config.limits = Limits {
        body_bytes: limits.within("body_bytes", 1..=1 << 30).unwrap_or(config.limits.body_bytes),
        body_depth: limits
            .within("body_depth", 1..=json::MAX_DEPTH - 4)
            .unwrap_or(config.limits.body_depth),
    };
    for (path, node) in keys.entries("modules") {
        let settings = (path.at.clone(), parse_module(node, report));
        if config.modules.insert(module_path(path.name()), settings).is_some() {
            report.error(
                Code::TN003,
                &path.at,
                format!("the module `{}` is here twice", path.name()),
            );
        }
    }
    config
}
