//! Memory, summed over everything in an instance. wasmtime's own limiter counts each part alone.

use wasmtime::{ResourceLimiter, Result, bail};

use super::engine::TABLE_ELEMENTS;

pub struct MemoryLimiter {
    limit: usize,
    used: usize,
}

impl MemoryLimiter {
    pub fn new(limit: usize) -> Self {
        Self { limit, used: 0 }
    }

    pub fn used(&self) -> usize {
        self.used
    }

    pub fn is_half_used(&self) -> bool {
        self.used > self.limit / 2
    }

    /// Traps rather than refuses: few guests survive a refusal, and none would say why it died.
    fn take(&mut self, bytes: usize) -> Result<bool> {
        self.used = self.used.saturating_add(bytes);
        if self.used > self.limit {
            bail!("it passed its memory limit of {} MiB", self.limit >> 20);
        }
        Ok(true)
    }
}

impl ResourceLimiter for MemoryLimiter {
    fn memory_growing(
        &mut self,
        current: usize,
        desired: usize,
        maximum: Option<usize>,
    ) -> Result<bool> {
        if maximum.is_some_and(|maximum| desired > maximum) {
            return Ok(false);
        }
        self.take(desired.saturating_sub(current))
    }

    fn table_growing(
        &mut self,
        current: usize,
        desired: usize,
        _maximum: Option<usize>,
    ) -> Result<bool> {
        if desired > TABLE_ELEMENTS {
            bail!("it passed the table limit of {TABLE_ELEMENTS} elements");
        }
        self.take(desired.saturating_sub(current) * size_of::<usize>())
    }
}
