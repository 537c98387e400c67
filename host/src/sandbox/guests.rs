//! The instances of one request: one for each module, shared by all its hooks there.
//!
//! Slots are taken together, before the request touches the database. Were they taken call by call,
//! the holder of the write lock could wait for a slot held by a request that waits for that lock.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::Instant;
use tracing::Instrument;

use super::instance::Instance;
use super::{Hook, Module, Scope};
use crate::error::{Error, Result};
use crate::metrics::METRICS;
use crate::trace;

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

        let Some(slots) = acquire_slots(&first.sandbox.slots, modules).await else {
            let seconds = WAIT_LIMIT.as_secs();
            let message = format!("waited {seconds} s for a slot to run {}", first.name);
            return Err(Error::unavailable(message));
        };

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
            let span = trace::hook(&hook.module.name, &hook.name, scope.context.phase.name());
            let outcome =
                self.instance_of(&hook.module).call(hook, scope).instrument(span.clone()).await;

            if outcome.as_ref().is_err_and(Error::is_failure) {
                trace::mark_failed(&span);
            }
            outcome?;
        }
        Ok(())
    }

    /// This request's instance of `module`, or another if that one may not be called again.
    fn instance_of(&mut self, module: &Arc<Module>) -> &mut Instance {
        self.instances.retain(|(_, instance)| instance.is_reusable());

        let index = match self.instances.iter().position(|(known, _)| Arc::ptr_eq(known, module)) {
            Some(index) => index,
            None => {
                self.instances.push((module.clone(), module.instance(&self.tenant)));
                self.instances.len() - 1
            }
        };
        &mut self.instances[index].1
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

/// A permit from each module's quota, then one for all their slots in the `pool`. `None` on a timeout.
async fn acquire_slots(
    pool: &Arc<Semaphore>,
    modules: &[Arc<Module>],
) -> Option<Vec<OwnedSemaphorePermit>> {
    let mut deadline = None;
    let mut permits = Vec::with_capacity(modules.len() + 1);
    for module in modules {
        permits.push(acquire(&module.quota, 1, &mut deadline).await?);
    }

    let total = modules.iter().map(|module| module.program.slots).sum();
    permits.push(acquire(pool, total, &mut deadline).await?);
    Some(permits)
}

/// The first wait sets `deadline`, and later ones share it.
async fn acquire(
    semaphore: &Arc<Semaphore>,
    count: u32,
    deadline: &mut Option<Instant>,
) -> Option<OwnedSemaphorePermit> {
    // Nearly always there is room, and then no timer is made.
    if let Ok(permit) = semaphore.clone().try_acquire_many_owned(count) {
        return Some(permit);
    }

    let deadline = *deadline.get_or_insert_with(|| Instant::now() + WAIT_LIMIT);
    let wait =
        Box::pin(tokio::time::timeout_at(deadline, semaphore.clone().acquire_many_owned(count)));
    wait.await.ok()?.ok()
}

/// The last permit is the host's; those before it are each module's.
fn held(slots: &[OwnedSemaphorePermit]) -> i64 {
    slots.last().map_or(0, |slot| slot.num_permits() as i64)
}
