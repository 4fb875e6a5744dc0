//! The program's allocator on Linux: the system's, with large blocks on huge pages.
//!
//! A large design is a few long arrays that are written once from end to end. Taking those from the kernel in huge
//! pages saves an eighth of the time for a crystal of a million faces, and over a quarter for a sponge of 160,000
//! boxes. Most systems give huge pages only on request, and there is no safe way to ask. This is the only `unsafe` in
//! Druse, and it is no part of the library.

use std::alloc::{GlobalAlloc, Layout, System};

use nix::libc;

const HUGE_PAGE: usize = 2 << 20;
const SMALL_PAGE: usize = 4 << 10;
/// Room for what the system's allocator keeps in front of a block.
const HEADER: usize = 64;

pub struct HugePages;

/// Pads a large block so that, with its header, it fills whole huge pages. The kernel then aligns it, and can move it
/// as it grows without splitting them.
fn padded(layout: Layout) -> Layout {
    if layout.size() < HUGE_PAGE {
        return layout;
    }
    let size = (layout.size() + HEADER).next_multiple_of(HUGE_PAGE) - HEADER;
    Layout::from_size_align(size, layout.align()).unwrap_or(layout)
}

/// Asks for huge pages for a large block. The block is usable whether or not the system takes the advice.
fn advised(block: *mut u8, size: usize) -> *mut u8 {
    if size >= HUGE_PAGE && !block.is_null() {
        let lead = block.addr() % SMALL_PAGE;
        // SAFETY: this advice changes how pages are backed, and never what they hold or whether they are mapped.
        unsafe { libc::madvise(block.wrapping_sub(lead).cast(), lead + size, libc::MADV_HUGEPAGE) };
    }
    block
}

// SAFETY: every call goes to `System`, with a layout that is no smaller, and that depends only on the caller's. So a
// block is always given back with the layout that it was taken with.
unsafe impl GlobalAlloc for HugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let layout = padded(layout);
        advised(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        let layout = padded(layout);
        advised(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let size = Layout::from_size_align(size, layout.align()).map_or(size, |new| padded(new).size());
        advised(unsafe { System.realloc(block, padded(layout), size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, padded(layout)) }
    }
}

#[test]
fn a_block_keeps_what_it_holds_as_it_grows_past_huge_pages_and_shrinks_again() {
    let mut numbers: Vec<u32> = Vec::new();
    (0..3_000_000).for_each(|number| numbers.push(number));
    for length in [3_000_000, HUGE_PAGE / 4, 1000] {
        numbers.truncate(length);
        numbers.shrink_to_fit();
        assert!(numbers.iter().copied().eq(0..length as u32));
    }
    assert!(vec![0u8; 2 * HUGE_PAGE].iter().all(|&byte| byte == 0));
}
