//! The instances of one request: one for each module, shared by all its hooks there.
//!
//! Slots are taken together, before the request touches the database. Were they taken call by call,
//! the holder of the write lock could wait for a slot held by a request that waits for that lock.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::Instant;

use super::instance::Instance;
use super::{Hook, Module, Scope};
use crate::error::{Error, Result};

use crate::metrics::METRICS;

const WAIT_LIMIT: Duration = Duration::from_secs(10);

#[derive(Default)]
pub struct Guests {
    /// Whose data these instances may come to hold.
    tenant: String,
    instances: Vec<(Arc<Module>, Instance)>,
    slots: Vec<OwnedSemaphorePermit>,
}

impl Guests {
    /// Waits for a slot for each of `modules`, which are distinct and in the order of their names.
    pub async fn reserve(modules: &[Arc<Module>], tenant: &str) -> Result<Self> {
        let Some(first) = modules.first() else { return Ok(Self::default()) };
        // Nearly always there is room, and then no timer is made.
        let mut deadline = None;
        let mut take = async |from: &Arc<Semaphore>, count| match from
            .clone()
            .try_acquire_many_owned(count)
        {
            Ok(permit) => Some(permit),
            Err(_) => {
                let deadline = *deadline.get_or_insert_with(|| Instant::now() + WAIT_LIMIT);
                Box::pin(tokio::time::timeout_at(deadline, from.clone().acquire_many_owned(count)))
                    .await
                    .ok()?
                    .ok()
            }
        };
        let wait = async {
            let mut slots = Vec::with_capacity(modules.len() + 1);
            for module in modules {
                slots.push(take(&module.share, 1).await?);
            }
            let total = modules.iter().map(|module| module.program.size).sum();
            slots.push(take(&first.sandbox.slots, total).await?);
            Some(slots)
        };
        let slots = wait.await.ok_or_else(|| {
            Error::unavailable(format!("waited 10 s for a slot to run {}", first.name))
        })?;
        METRICS.instances.inc_by(held(&slots));
        Ok(Self { tenant: tenant.into(), instances: Vec::new(), slots })
    }

    pub(super) async fn list_hooks(module: &Arc<Module>) -> Result<Vec<String>> {
        let _slot = Self::reserve(std::slice::from_ref(module), "").await?;
        Instance::new(module).hooks(module).await
    }

    /// Runs `hooks` in order, until the first error.
    pub async fn run(&mut self, hooks: &[Hook], scope: &mut Scope) -> Result<()> {
        for hook in hooks {
            self.instances.retain(|(_, instance)| instance.is_sound());
            let known =
                self.instances.iter().position(|(module, _)| Arc::ptr_eq(module, &hook.module));
            let index = known.unwrap_or_else(|| {
                self.instances.push((hook.module.clone(), hook.module.instance(&self.tenant)));
                self.instances.len() - 1
            });
            self.instances[index].1.call(hook, scope).await?;
        }
        Ok(())
    }
}

impl Drop for Guests {
    fn drop(&mut self) {
        for (module, instance) in self.instances.drain(..) {
            module.release(&self.tenant, instance);
        }
        // Only now: the pool itself has no room for the next instance until those are gone.
        METRICS.instances.dec_by(held(&std::mem::take(&mut self.slots)));
    }
}

/// The last permit is the host's; those before it are each module's.
fn held(slots: &[OwnedSemaphorePermit]) -> i64 {
    slots.last().map_or(0, |slot| slot.num_permits() as i64)
}
