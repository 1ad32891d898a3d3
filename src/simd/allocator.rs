//! The system's allocator, with a say in what happens when it has nothing to give.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    /// Whether this thread deals with a failure by itself.
    static IS_PREPARED: Cell<bool> = const { Cell::new(false) };
}

/// Makes room for `more` items, and returns whether there was memory for them.
pub fn try_reserve<T>(items: &mut Vec<T>, more: usize) -> bool {
    IS_PREPARED.set(true);
    let has_room = items.try_reserve(more).is_ok();
    IS_PREPARED.set(false);
    has_room
}

/// Calls `on_failure`, with the bytes that were asked for, where Rust would abort.
pub struct Allocator {
    pub(crate) on_failure: fn(usize) -> !,
}

impl Allocator {
    #[inline(always)]
    fn checked(&self, memory: *mut u8, bytes: usize) -> *mut u8 {
        // Setting the flag keeps a failure within `on_failure` from coming back to it.
        if memory.is_null() && !IS_PREPARED.replace(true) {
            (self.on_failure)(bytes);
        }
        memory
    }
}

// SAFETY: every call goes to `System` as it came and returns what that gave, and `on_failure` ends the
// process without unwinding.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: `System` asks what the caller has promised.
        self.checked(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as in `alloc`.
        self.checked(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        // SAFETY: as in `alloc`.
        self.checked(unsafe { System.realloc(memory, layout, bytes) }, bytes)
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: as in `alloc`.
        unsafe { System.dealloc(memory, layout) }
    }
}
