//! minimap2, called through its C interface. All use of that interface is here and in `flags`.

mod flags;

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::ptr::{self, NonNull};
use std::slice;

pub(crate) use flags::Flags;
use minimap2_sys as sys;

use crate::overlap::{Span, Strand};

/// One chain of seeds, or with `-c` one alignment, as a line of PAF has it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Hit {
    /// The target's place among those that were indexed.
    pub(crate) target: usize,
    pub(crate) on_query: Span,
    pub(crate) on_target: Span,
    pub(crate) strand: Strand,
    pub(crate) matches: u32,
    /// The alignment's length, gaps included.
    pub(crate) columns: u32,
    /// Differences a base, estimated from the seeds that are missing.
    pub(crate) divergence: f32,
    pub(crate) mapq: u8,
    /// Whether no better hit covers the same part of the query.
    pub(crate) is_primary: bool,
}

/// The seeds of some target sequences.
pub(crate) struct Index {
    /// `None` without a target.
    index: Option<NonNull<sys::mm_idx_t>>,
    options: sys::mm_mapopt_t,
}

// SAFETY: minimap2 only reads the index and the options while it maps, as its own threads rely on.
unsafe impl Sync for Index {}
// SAFETY: the index belongs to no thread.
unsafe impl Send for Index {}

impl Index {
    /// Each target has a number of its own and its letters. Under `-X`, a query is compared with
    /// the targets from its own number up.
    pub(crate) fn new(flags: &Flags, targets: impl Iterator<Item = (u32, Vec<u8>)>) -> Self {
        let (names, bases): (Vec<_>, Vec<_>) = targets
            .map(|(number, bases)| (name_of(number), CString::new(bases).unwrap_or_default()))
            .unzip();
        let pointers = |all: &[CString]| Vec::from_iter(all.iter().map(|text| text.as_ptr()));
        let (sys::mm_idxopt_t { w, k, flag, bucket_bits, .. }, mut options) = flags.options();
        // SAFETY: both lists have as many strings as is said, and minimap2 copies what it keeps.
        let index = NonNull::new(unsafe {
            sys::mm_idx_str(
                w.into(),
                k.into(),
                i32::from(flag) & sys::MM_I_HPC as i32,
                bucket_bits.into(),
                names.len() as i32,
                pointers(&bases).as_mut_ptr(),
                pointers(&names).as_mut_ptr(),
            )
        });
        if let Some(index) = index {
            // SAFETY: the index was just made.
            unsafe { sys::mm_mapopt_update(&mut options, index.as_ptr()) };
        }
        Self { index, options }
    }

    /// The hits of a query, best first. They depend on nothing but the index and the arguments.
    pub(crate) fn map(&self, number: Option<u32>, query: &[u8]) -> Vec<Hit> {
        let (Some(index), Ok(length)) = (self.index, i32::try_from(query.len())) else {
            return Vec::new();
        };
        let (name, mut count) = (number.map(name_of), 0);
        // SAFETY: the query has that length, and no other call uses this thread's scratch meanwhile.
        let found = SCRATCH.with_borrow_mut(|scratch| unsafe {
            sys::mm_map(
                index.as_ptr(),
                length,
                query.as_ptr().cast::<c_char>(),
                &mut count,
                scratch.0,
                &self.options,
                name.as_deref().map_or(ptr::null(), |name| name.as_ptr()),
            )
        });
        if found.is_null() {
            return Vec::new();
        }
        // SAFETY: minimap2 hands over `count` hits, and the caller frees them and their alignments.
        unsafe {
            let regions = slice::from_raw_parts(found, count as usize);
            let hits = regions.iter().map(Hit::of).collect();
            regions.iter().for_each(|region| libc::free(region.p.cast()));
            libc::free(found.cast());
            hits
        }
    }
}

impl Drop for Index {
    fn drop(&mut self) {
        if let Some(index) = self.index {
            // SAFETY: nothing else holds the index.
            unsafe { sys::mm_idx_destroy(index.as_ptr()) };
        }
    }
}

impl Hit {
    fn of(region: &sys::mm_reg1_t) -> Self {
        Self {
            target: region.rid as usize,
            on_query: Span { start: region.qs as u32, end: region.qe as u32 },
            on_target: Span { start: region.rs as u32, end: region.re as u32 },
            strand: Strand::from_reverse(region.rev() == 1),
            matches: region.mlen as u32,
            columns: region.blen as u32,
            divergence: region.div.max(0.0),
            mapq: region.mapq() as u8,
            is_primary: region.id == region.parent,
        }
    }
}

/// A name that sorts as its number does.
fn name_of(number: u32) -> CString {
    CString::new(format!("{number:08x}")).unwrap_or_default()
}

/// The memory that minimap2 reuses from query to query.
struct Scratch(*mut sys::mm_tbuf_t);

thread_local! {
    // SAFETY: the call only allocates.
    static SCRATCH: RefCell<Scratch> = RefCell::new(Scratch(unsafe { sys::mm_tbuf_init() }));
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // SAFETY: its thread has ended.
        unsafe { sys::mm_tbuf_destroy(self.0) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::assemble::dna::reverse_complement;
    use crate::assemble::testing::random_bases;

    #[test]
    fn a_piece_of_a_target_is_found_on_its_strand() {
        let targets = [random_bases(3000, 1), random_bases(5000, 2)];
        let index = Index::new(&Flags::parse("-c").unwrap(), (0..).zip(targets.clone()));
        let hits = index.map(None, &reverse_complement(&targets[1][1000..2500]));
        let [hit] = hits[..] else { panic!("{hits:?}") };
        assert_eq!((hit.target, hit.strand, hit.matches), (1, Strand::Reverse, 1500));
        assert_eq!(hit.on_target, Span { start: 1000, end: 2500 });
    }

    #[test]
    fn each_pair_is_compared_once_and_nothing_matches_no_target() {
        let (bases, flags) = (random_bases(3000, 1), Flags::parse("-x ava-ont").unwrap());
        let index = Index::new(&flags, [(9, bases.clone()), (16, bases.clone())].into_iter());
        assert_eq!([9, 16].map(|number| index.map(Some(number), &bases).len()), [1, 0]);
        assert!(Index::new(&flags, [].into_iter()).map(None, &bases).is_empty());
    }
}
