//! Leaving no partial file behind when the process is told to stop.

use std::io;

/// On Ctrl-C, a hang-up or a scheduler's SIGTERM, removes unfinished files and then dies of that signal.
#[cfg(unix)]
pub(super) fn clean_up_on_signals() -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXCPU, SIGXFSZ};

    let watched = [SIGINT, SIGTERM, SIGHUP, SIGXCPU, SIGXFSZ];
    let watched = watched.into_iter().filter(|&signal| !is_ignored(signal));
    let mut signals = signal_hook::iterator::Signals::new(watched)?;
    std::thread::Builder::new().spawn(move || {
        // With SIGXFSZ caught, a write past `ulimit -f` fails like one to a full disk.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            crate::formats::output::discard_all_then(|| {
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            });
        }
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
