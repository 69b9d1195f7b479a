//! Choosing vector instructions at run time, so that one binary runs everywhere.

/// Runs `work` as compiled for the best instruction set that the processor has. That takes in only
/// what is inlined, so mark the closure and what it calls `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}
