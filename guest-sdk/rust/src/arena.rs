//! The allocator: a small arena first, and the usual one for whatever does not fit.
//!
//! The usual one grows the memory at its first use. For a new instance that is two system calls in the
//! host, which cost as much as all the rest of a small hook.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::{Cell, UnsafeCell};
use std::mem::MaybeUninit;

const BYTES: usize = 64 << 10;

struct Arena {
    bytes: UnsafeCell<MaybeUninit<[u8; BYTES]>>,
    used: Cell<usize>,
    /// The blocks that have not been freed. At none, the whole arena is free again.
    live: Cell<usize>,
}

// SAFETY: this module is only for wasm without threads.
unsafe impl Sync for Arena {}

#[global_allocator]
static ARENA: Arena =
    Arena { bytes: UnsafeCell::new(MaybeUninit::zeroed()), used: Cell::new(0), live: Cell::new(0) };

impl Arena {
    fn offset_of(&self, block: *mut u8) -> Option<usize> {
        Some(block.addr().wrapping_sub(self.bytes.get().addr())).filter(|offset| *offset < BYTES)
    }
}

// SAFETY: blocks of the arena are aligned and never overlap, since `used` goes back only past freed
// ones. Every other block is `System`'s, from first to last.
unsafe impl GlobalAlloc for Arena {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let base = self.bytes.get().cast::<u8>();
        let start = (base.addr() + self.used.get()).next_multiple_of(layout.align()) - base.addr();
        if start.saturating_add(layout.size()) > BYTES {
            return unsafe { System.alloc(layout) };
        }
        self.used.set(start + layout.size());
        self.live.set(self.live.get() + 1);
        unsafe { base.add(start) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        let Some(offset) = self.offset_of(block) else {
            return unsafe { System.dealloc(block, layout) };
        };
        self.live.set(self.live.get() - 1);
        if self.live.get() == 0 {
            self.used.set(0);
        } else if offset + layout.size() == self.used.get() {
            self.used.set(offset);
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe {
            if self.offset_of(block).is_none() {
                return System.realloc(block, layout, size);
            }
            let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, layout.size().min(size));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}
