//! Holds back Ctrl-C while a temporary file exists, so that none is left behind.
//!
//! A signal that would end the program is only recorded. It is raised again as soon as no thread is
//! in a critical section, and from then on no thread enters one. A critical section is as short as
//! the writing of a file whose bytes are ready.

use std::sync::Once;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicI32, AtomicUsize};
use std::thread;

/// No signal has this number.
const NO_SIGNAL: i32 = 0;

static PENDING_SIGNAL: AtomicI32 = AtomicI32::new(NO_SIGNAL);
static OPEN_SECTIONS: AtomicUsize = AtomicUsize::new(0);

/// While one exists, an interrupt, a hang-up or a request to terminate waits.
/// A thread must not hold two, since it would wait for itself once a signal is pending.
pub(crate) struct CriticalSection(());

impl CriticalSection {
    /// Never returns if a signal is already pending.
    pub(crate) fn enter() -> Self {
        static HANDLERS: Once = Once::new();
        HANDLERS.call_once(system::install_handlers);

        // The count goes up before the signal is read, and the handler does the two in the other
        // order. So either this thread sees the signal, or the handler sees the section.
        OPEN_SECTIONS.fetch_add(1, SeqCst);
        let section = Self(());
        if PENDING_SIGNAL.load(SeqCst) == NO_SIGNAL {
            return section;
        }
        drop(section);
        // The thread that leaves the last section ends the program.
        loop {
            thread::park();
        }
    }
}

impl Drop for CriticalSection {
    fn drop(&mut self) {
        OPEN_SECTIONS.fetch_sub(1, SeqCst);
        raise_if_due();
    }
}

/// Ends the program by the pending signal, if there is one and nothing holds it back.
fn raise_if_due() {
    let signal = PENDING_SIGNAL.load(SeqCst);
    if signal != NO_SIGNAL && OPEN_SECTIONS.load(SeqCst) == 0 {
        system::terminate_by(signal);
    }
}

#[cfg(unix)]
#[allow(unsafe_code)]
mod system {
    use super::{PENDING_SIGNAL, SeqCst, raise_if_due};

    extern "C" fn handle(signal: libc::c_int) {
        PENDING_SIGNAL.store(signal, SeqCst);
        raise_if_due();
    }

    pub(super) fn install_handlers() {
        for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
            // A signal that the caller had ignored, as `nohup` does, stays ignored.
            if !is_ignored(signal) {
                let handler: extern "C" fn(libc::c_int) = handle;
                // SAFETY: the handler uses only atomics, `signal` and `raise`, which a handler may.
                unsafe { libc::signal(signal, handler as libc::sighandler_t) };
            }
        }
    }

    fn is_ignored(signal: libc::c_int) -> bool {
        // SAFETY: all zeros are a valid `sigaction`, and with a null new action the call only fills it in.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action);
            action.sa_sigaction == libc::SIG_IGN
        }
    }

    /// The parent then sees that the signal ended the program, which is what stops a shell's loop.
    pub(super) fn terminate_by(signal: libc::c_int) {
        // SAFETY: neither call touches the program's memory.
        unsafe {
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }
}

/// Other systems end the program at once, so no signal is ever pending.
#[cfg(not(unix))]
mod system {
    pub(super) fn install_handlers() {}

    pub(super) fn terminate_by(_signal: i32) {}
}
