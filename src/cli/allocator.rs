//! The system allocator, with huge pages for large tables and `unknown` in place of an abort.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

use crate::output;

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: every call goes to `System` with the caller's arguments, and its block is returned as it is.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { System.realloc(block, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn granted(block: *mut u8, size: usize) -> *mut u8 {
    const LARGE: usize = 4 << 20;
    if block.is_null() {
        output::stop_out_of_memory();
    } else if size >= LARGE && !cfg!(debug_assertions) {
        ask_for_huge_pages(block, size);
    }
    block
}

/// Saves 6 to 8% of the CPU time on runs that take 50 to 300 MB.
#[cfg(target_os = "linux")]
fn ask_for_huge_pages(block: *mut u8, size: usize) {
    // The range starts at the page that holds the block's header, so that the mapping is not split.
    let header = block.addr() % 4096;
    // SAFETY: the pages are mapped, and this advice changes neither their contents nor their protection.
    unsafe { libc::madvise(block.wrapping_sub(header).cast(), size + header, libc::MADV_HUGEPAGE) };
}

#[cfg(not(target_os = "linux"))]
fn ask_for_huge_pages(_: *mut u8, _: usize) {}
