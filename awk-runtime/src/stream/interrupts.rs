//! Keeping the interrupt and quit keys from ending the process while `system` waits for a command.
#![allow(unsafe_code)]

use std::{mem, ptr};

use libc::{SA_RESTART, SIG_IGN, SIGINT, SIGQUIT, c_int, sigaction, sighandler_t};

/// Holds the actions that are put back when it is dropped.
pub(super) struct SetAside([(c_int, sigaction); 2]);

impl SetAside {
    pub fn new() -> Self {
        Self([SIGINT, SIGQUIT].map(|signal| (signal, set_aside(signal))))
    }
}

impl Drop for SetAside {
    fn drop(&mut self) {
        for (signal, action) in &self.0 {
            // SAFETY: the action is the one that the system gave for this signal.
            unsafe { sigaction(*signal, action, ptr::null_mut()) };
        }
    }
}

/// Gives the former action. A command would inherit an ignored signal, but does not inherit a handler.
fn set_aside(signal: c_int) -> sigaction {
    extern "C" fn do_nothing(_: c_int) {}

    // SAFETY: all zeros is a valid action, both pointers are to live ones, and the handler touches nothing.
    unsafe {
        let (mut former, mut quiet): (sigaction, sigaction) = mem::zeroed();
        sigaction(signal, ptr::null(), &mut former);
        if former.sa_sigaction != SIG_IGN {
            quiet.sa_sigaction = do_nothing as extern "C" fn(c_int) as sighandler_t;
            quiet.sa_flags = SA_RESTART;
            sigaction(signal, &quiet, ptr::null_mut());
        }
        former
    }
}
