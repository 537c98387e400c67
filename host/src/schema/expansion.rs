//! What a request's `include` and `count` ask for, as steps.

use std::sync::Arc;

use super::Join;
use crate::error::{Error, Result};

/// The most relations that one request includes and counts. Each is a query or two.
const MAX_STEPS: usize = 64;

/// The relations to include in some rows, and to count. A step comes after the one that it builds on.
#[derive(Default)]
pub struct Expansion {
    pub steps: Vec<Step>,
}

pub struct Step {
    /// The step whose rows this one adds to. With none, it adds to the rows at the top.
    pub parent: Option<usize>,
    pub join: Arc<Join>,
    pub adds: Addition,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Addition {
    Rows,
    Count,
}

impl Expansion {
    /// Gives the last step of the path.
    pub fn include(&mut self, joins: &[Arc<Join>]) -> Result<Option<usize>> {
        joins.iter().try_fold(None, |parent, join| self.add(parent, join, Addition::Rows).map(Some))
    }

    /// Counts the last of `joins`, and includes those that lead to it.
    pub fn count(&mut self, joins: &[Arc<Join>]) -> Result<()> {
        let Some((last, leading)) = joins.split_last() else { return Ok(()) };
        let parent = self.include(leading)?;
        self.add(parent, last, Addition::Count).map(drop)
    }

    fn add(&mut self, parent: Option<usize>, join: &Arc<Join>, adds: Addition) -> Result<usize> {
        let is_same =
            |step: &Step| step.parent == parent && step.adds == adds && step.join.name == join.name;
        if let Some(known) = self.steps.iter().position(is_same) {
            return Ok(known);
        }
        if self.steps.len() == MAX_STEPS {
            let message = format!("{MAX_STEPS} relations at most can be included and counted");
            return Err(Error::bad_request(message));
        }

        self.steps.push(Step { parent, join: join.clone(), adds });
        Ok(self.steps.len() - 1)
    }

    /// Whether it adds a member of this name to the rows at the top.
    pub fn adds(&self, name: &str) -> bool {
        self.steps.iter().any(|step| step.parent.is_none() && step.member() == name)
    }
}

impl Step {
    /// The name of what it adds to a row.
    pub fn member(&self) -> String {
        match self.adds {
            Addition::Rows => self.join.name.clone(),
            Addition::Count => self.join.count_name(),
        }
    }
}
