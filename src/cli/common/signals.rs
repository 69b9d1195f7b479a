//! Leaving no partial file behind when the process is told to stop, or runs out of memory.

use std::io;

/// On Ctrl-C, a hang-up or a scheduler's SIGTERM, removes unfinished files and then dies of that
/// signal. The abort that follows a refused allocation becomes an error with status 1.
#[cfg(unix)]
pub(super) fn clean_up_on_signals() -> io::Result<()> {
    use signal_hook::consts::{SIGABRT, SIGHUP, SIGINT, SIGTERM, SIGXCPU, SIGXFSZ};
    use signal_hook::low_level;

    const OUT_OF_MEMORY: &[u8] = b"error: out of memory; allow more (ulimit -v, or the job's \
        limit), or use fewer --threads or a smaller input\n";
    /// How long an aborting thread holds off the end of the process for the clean-up.
    const GRACE_SECONDS: u32 = 5;

    let watched = [SIGINT, SIGTERM, SIGHUP, SIGXCPU, SIGXFSZ, SIGABRT];
    let watched = watched.into_iter().filter(|&signal| !is_ignored(signal));
    let mut signals = signal_hook::iterator::Signals::new(watched)?;
    // SAFETY: `sleep` may be called in a signal handler.
    unsafe { low_level::register(SIGABRT, || _ = libc::sleep(GRACE_SECONDS)) }?;
    std::thread::Builder::new().spawn(move || {
        // With SIGXFSZ caught, a write past `ulimit -f` fails like one to a full disk.
        let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) else { return };
        crate::formats::output::discard_all_then(|| {
            if signal == SIGABRT && super::memory::has_run_out() {
                let _ = io::Write::write_all(&mut io::stderr(), OUT_OF_MEMORY);
                low_level::exit(1);
            }
            let _ = low_level::emulate_default_handler(signal);
        });
    })?;
    Ok(())
}

/// Whether the parent, such as `nohup`, has asked that `signal` be ignored.
#[cfg(unix)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
pub(super) fn clean_up_on_signals() -> io::Result<()> {
    Ok(())
}
