//! A program with one app version's settings for it.

use std::collections::VecDeque;
use std::sync::Arc;

use parking_lot::Mutex;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::instance::Instance;
use super::program::Program;
use super::{Guests, LoadError, Sandbox};
use crate::metrics::HookMetrics;
use crate::schema::{Errors, Isolation, ModuleSettings};

/// What serde leaves in a module that calls the Rust SDK's `ctx.user()`. In that SDK's first release, the
/// call gives no user unless `role` is text.
const RUST_USER_DECODER: &[u8] = b"struct User with 3 elements";

pub struct Module {
    /// The path from the app's root.
    pub name: String,
    pub settings: Arc<ModuleSettings>,
    pub(super) sandbox: Arc<Sandbox>,
    pub(super) program: Arc<Program>,
    /// Counts this module's instances, so that it cannot take every slot.
    pub(super) quota: Arc<Semaphore>,
    /// Instances kept for reuse, oldest first.
    idle: Mutex<VecDeque<Idle>>,
}

struct Idle {
    tenant: String,
    instance: Instance,
    slot: OwnedSemaphorePermit,
}

/// One of a module's hooks, at one place where the app names it.
#[derive(Clone)]
pub struct Hook {
    pub module: Arc<Module>,
    pub name: String,
    /// The declared errors that it may raise where it is named.
    pub(super) errors: Arc<Errors>,
    pub(super) metrics: HookMetrics,
}

impl Hook {
    pub fn new(module: &Arc<Module>, name: &str, errors: &Errors) -> Self {
        Self {
            module: module.clone(),
            name: name.into(),
            errors: Arc::new(errors.clone()),
            metrics: HookMetrics::new(&module.name, name),
        }
    }
}

impl Module {
    /// The same for two versions of a module that are loaded at once, if neither its code nor its settings differ.
    pub fn identity(&self) -> String {
        format!("{:p} {:?}", Arc::as_ptr(&self.program), self.settings)
    }

    /// Gives the module and the names of its hooks.
    pub async fn load(
        sandbox: &Arc<Sandbox>,
        name: &str,
        bytes: Vec<u8>,
        mut settings: ModuleSettings,
    ) -> Result<(Arc<Self>, Vec<String>), LoadError> {
        settings.needs_text_role = memchr::memmem::find(&bytes, RUST_USER_DECODER).is_some();
        let program = Program::load_in_background(sandbox.clone(), name.into(), bytes).await?;

        let module = Arc::new(Self {
            name: name.into(),
            sandbox: sandbox.clone(),
            quota: Arc::new(Semaphore::new(settings.instances.div_ceil(program.slots) as usize)),
            settings: Arc::new(settings),
            program,
            idle: Mutex::default(),
        });

        let hooks = Guests::list_hooks(&module).await.map_err(LoadError::invalid)?;
        Ok((module, hooks))
    }

    /// An instance that has served no tenant but this one.
    pub(super) fn instance(&self, tenant: &str) -> Instance {
        self.take_idle(tenant).unwrap_or_else(|| Instance::new(self))
    }

    fn take_idle(&self, tenant: &str) -> Option<Instance> {
        let mut idle = self.idle.lock();
        let newest = idle.iter().rposition(|idle| idle.tenant == tenant)?;
        idle.remove(newest).map(|idle| idle.instance)
    }

    /// Keeps `instance` for another request, if the module allows that and there is room.
    pub(super) fn release(&self, tenant: &str, instance: Instance) {
        if self.settings.isolation == Isolation::Fresh || !instance.is_reusable() {
            return;
        }

        let mut idle = self.idle.lock();
        let free = self.sandbox.idle_slots.clone().try_acquire_many_owned(self.program.slots).ok();
        // With no slot free, this module's oldest idle instance gives up its own.
        let slot = free.or_else(|| idle.pop_front().map(|oldest| oldest.slot));
        if let Some(slot) = slot {
            idle.push_back(Idle { tenant: tenant.into(), instance, slot });
        }
    }
}
