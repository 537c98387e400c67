//! The query string of a list.

use crate::error::{Error, Result};

pub struct Paging {
    pub after: Option<String>,
    pub limit: usize,
}

pub fn parse(query: &[(String, String)]) -> Result<Paging> {
    let mut paging = Paging { after: None, limit: 25 };
    for (name, value) in query {
        match name.split('[').next().unwrap_or_default() {
            "after" => paging.after = Some(value.clone()),
            "limit" => {
                let limit = value.parse::<usize>().ok().filter(|limit| *limit > 0);
                paging.limit = limit
                    .ok_or_else(|| Error::bad_request("limit must be a whole number from 1"))?
                    .min(100);
            }
            name @ ("filter" | "sort" | "search" | "offset" | "fields" | "include") => {
                return Err(Error::bad_request(format!("`{name}` is not supported yet")));
            }
            _ => {}
        }
    }
    Ok(paging)
}
