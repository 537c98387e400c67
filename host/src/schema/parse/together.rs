//! The rules that span an app's files.

use std::collections::HashMap;

use crate::schema::{Code, Report, Resource};

pub fn check_together(resources: &[Resource], report: &Report) {
    let (mut names, mut routes) = (HashMap::new(), HashMap::new());
    for resource in resources {
        if let Some(first) = names.insert(resource.name.to_lowercase(), &resource.at) {
            report.error(
                Code::TN008,
                &resource.at,
                format!("the resource `{}` is also at {first}", resource.name),
            );
            continue;
        }
        for endpoint in &resource.endpoints {
            if let Some(first) =
                routes.insert((endpoint.method, endpoint.pattern(|_, _| ":".into())), &endpoint.at)
            {
                let route = format!("{} {}", endpoint.method.name(), endpoint.path);
                report.error(
                    Code::TN011,
                    &endpoint.at,
                    format!("the route `{route}` is also at {first}"),
                );
            }
        }
    }
}
