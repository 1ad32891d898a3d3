//! Ways to make random reads of large arrays cheaper.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use anyhow::{Context, Result};
use bytemuck::Zeroable;
use memmap2::MmapMut;

const HUGE_PAGE: usize = 2 << 20;

/// Asks for the cache line of `items[index]`. An index out of bounds is harmless.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    let address = items.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE is part of x86-64, and a prefetch never faults.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch never faults, and changes no register or memory.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}

/// The same items on huge pages, where the system has them. They move a part at a time, so that
/// they never take their memory twice.
pub fn onto_huge_pages<T: Copy + Zeroable>(mut items: Vec<T>) -> Vec<T> {
    let mut moved: Vec<T> = bytemuck::zeroed_vec(items.len());
    #[cfg(target_os = "linux")]
    {
        use nix::sys::mman::{MmapAdvise, madvise};
        let skipped = moved.as_ptr().align_offset(HUGE_PAGE).min(moved.len());
        let pages = &mut moved[skipped..];
        let bytes = size_of_val(pages) / HUGE_PAGE * HUGE_PAGE;
        // SAFETY: the range lies within `moved`, and this advice changes no byte of it.
        let _ = unsafe { madvise(std::ptr::NonNull::from(pages).cast(), bytes, MmapAdvise::MADV_HUGEPAGE) };
    }
    for part in moved.rchunks_mut(HUGE_PAGE / size_of::<T>()) {
        let kept = items.len() - part.len();
        part.copy_from_slice(&items[kept..]);
        items.truncate(kept);
        items.shrink_to_fit();
    }
    moved
}

/// A zeroed array on huge pages, where the system has them. Untouched pages take no memory.
pub struct HugeArray<T> {
    pages: MmapMut,
    len: usize,
    item: PhantomData<T>,
}

impl<T: Zeroable> HugeArray<T> {
    pub fn zeroed(len: usize) -> Result<Self> {
        const { assert!(align_of::<T>() <= 4096 && !std::mem::needs_drop::<T>()) };
        let bytes = len.saturating_mul(size_of::<T>());
        let pages = MmapMut::map_anon(bytes.max(1)).with_context(|| {
            format!(
                "out of memory, with {} MB more needed; ask for more, or raise ulimit -v",
                bytes.div_ceil(1_000_000)
            )
        })?;
        // Only advice: small pages work too.
        #[cfg(target_os = "linux")]
        let _ = pages.advise(memmap2::Advice::HugePage);
        Ok(Self { pages, len, item: PhantomData })
    }
}

impl<T> Deref for HugeArray<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the mapping is page-aligned, holds `len` items that began as valid zeros, and is
        // borrowed with `self`.
        unsafe { std::slice::from_raw_parts(self.pages.as_ptr().cast(), self.len) }
    }
}

impl<T> DerefMut for HugeArray<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`, and this borrow is exclusive.
        unsafe { std::slice::from_raw_parts_mut(self.pages.as_mut_ptr().cast(), self.len) }
    }
}
