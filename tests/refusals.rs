//! What kawk does when the system refuses it something. A seccomp filter on the child does the refusing.
#![cfg(target_os = "linux")]
#![allow(unsafe_code)]

use std::fs;
use std::net::TcpListener;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, Output};

use libc::{
    BPF_ABS, BPF_ALU, BPF_AND, BPF_JEQ, BPF_JMP, BPF_K, BPF_LD, BPF_RET, BPF_W, c_int, c_long, sock_filter,
};
use tempfile::TempDir;

/// A system call, when one of its arguments has all of some bits.
#[derive(Clone, Copy)]
struct Call {
    number: c_long,
    argument: u32,
    bits: c_int,
}

const THREADS: [Call; 2] = [
    Call { number: libc::SYS_clone3, argument: 0, bits: 0 },
    Call { number: libc::SYS_clone, argument: 0, bits: libc::CLONE_THREAD },
];
const SHARED: [&str; 3] = ["--engine=jit", "--jobs=3", "--block-size=64"];
const SUM: &str = "{ sum += $1 } NR % 400 == 0 { print } END { print sum }";
const SUM_OUTPUT: &[u8] = b"400\n800\n500500\n";

fn filter(calls: &[Call], action: u32) -> Vec<sock_filter> {
    let step = |code: u32, k: u32, skip: u8| sock_filter { code: code as u16, jt: 0, jf: skip, k };
    let (load, test) = (BPF_LD | BPF_W | BPF_ABS, BPF_JMP | BPF_JEQ | BPF_K);
    let low_half = if cfg!(target_endian = "big") { 4 } else { 0 };
    let checks = calls.iter().flat_map(|call| {
        [
            step(load, 0, 0),
            step(test, call.number as u32, 4),
            step(load, 16 + 8 * call.argument + low_half, 0),
            step(BPF_ALU | BPF_AND | BPF_K, call.bits as u32, 0),
            step(test, call.bits as u32, 1),
            step(BPF_RET | BPF_K, action, 0),
        ]
    });
    checks.chain([step(BPF_RET | BPF_K, libc::SECCOMP_RET_ALLOW, 0)]).collect()
}

/// Runs kawk in a folder where `in` holds the numbers to 1000.
fn run(calls: &[Call], action: u32, arguments: &[&str]) -> (Output, TempDir) {
    let (folder, mut steps) = (TempDir::new().unwrap(), filter(calls, action));
    let numbers: String = (1..=1000).map(|number| format!("{number}\n")).collect();
    fs::write(folder.path().join("in"), numbers).unwrap();
    let install = move || {
        let program = libc::sock_fprog { len: steps.len() as u16, filter: steps.as_mut_ptr() };
        // SAFETY: the kernel copies the filter, which is as long as it says.
        let is_installed = unsafe {
            libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0
                && libc::prctl(libc::PR_SET_SECCOMP, libc::SECCOMP_MODE_FILTER, &raw const program) == 0
        };
        if is_installed { Ok(()) } else { Err(std::io::Error::last_os_error()) }
    };
    let mut command = Command::new(env!("CARGO_BIN_EXE_kawk"));
    // SAFETY: the closure makes two system calls, and neither allocates nor locks.
    unsafe { command.pre_exec(install) };
    (command.args(arguments).current_dir(&folder).output().unwrap(), folder)
}

fn makes(calls: &[Call], arguments: &[&str]) -> bool {
    run(calls, libc::SECCOMP_RET_KILL_PROCESS, arguments).0.status.signal() == Some(libc::SIGSYS)
}

fn refusing(calls: &[Call], error: c_int, arguments: &[&str]) -> (Output, TempDir) {
    assert!(makes(calls, arguments), "the run never asks for what is to be refused");
    run(calls, libc::SECCOMP_RET_ERRNO | error as u32, arguments)
}

fn assert_sums((output, _): (Output, TempDir)) {
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(0), SUM_OUTPUT));
}

#[test]
fn without_executable_memory_the_interpreter_runs_everything() {
    let protect = Call { number: libc::SYS_mprotect, argument: 2, bits: libc::PROT_EXEC };
    assert_sums(refusing(&[protect], libc::EACCES, &[&SHARED[..], &[SUM, "in"]].concat()));
}

#[test]
fn no_memory_is_writable_and_executable_at_once() {
    let calls = [libc::SYS_mmap, libc::SYS_mprotect].map(|number| Call {
        number,
        argument: 2,
        bits: libc::PROT_WRITE | libc::PROT_EXEC,
    });
    assert_sums(run(&calls, libc::SECCOMP_RET_KILL_PROCESS, &[&SHARED[..], &[SUM, "in"]].concat()));
}

#[test]
fn without_threads_one_does_all_the_work() {
    assert_sums(refusing(&THREADS, libc::EAGAIN, &[&SHARED[..], &[SUM, "in"]].concat()));
}

#[test]
fn a_small_input_starts_no_thread() {
    assert!(!makes(&THREADS, &["--engine=jit", "--jobs=3", SUM, "in"]));
}

#[test]
fn a_disk_that_proves_full_only_on_closing_is_an_error() {
    // The loader's own descriptors are lower than this.
    let close = Call { number: libc::SYS_close, argument: 0, bits: 16 };
    let program = r#"BEGIN { while (n++ < 20) print n > ("f" n) }"#;
    let (output, _) = refusing(&[close], libc::ENOSPC, &[program]);
    assert!(String::from_utf8_lossy(&output.stderr).contains("No space left"));
    assert_eq!(output.status.code(), Some(2));
}

#[test]
fn the_sandbox_makes_no_socket() {
    let socket = [Call { number: libc::SYS_socket, argument: 0, bits: 0 }];
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let name = format!("/inet/tcp/0/127.0.0.1/{}", listener.local_addr().unwrap().port());
    let programs =
        ["{ print > name }", "{ print |& name }", "{ getline < name }", "{ name |& getline }", "1"];
    for engine in ["--engine=interp", "--engine=jit"] {
        for program in programs {
            let arguments = ["--sandbox", engine, "-v", &format!("name={name}"), program, "in", &name];
            assert!(makes(&socket, &arguments[1..]) && !makes(&socket, &arguments), "{engine} {program}");
        }
    }
}

#[test]
fn a_read_that_fails_never_cuts_short_a_file_that_is_edited() {
    // This is the size of the first read of an operand.
    let read = Call { number: libc::SYS_read, argument: 2, bits: 8 << 10 };
    let (output, folder) =
        refusing(&[read], libc::EIO, &["-i", "inplace", "1; ENDFILE { print ERRNO }", "in"]);
    assert!(String::from_utf8_lossy(&output.stderr).contains("error reading input file `in`"));
    assert_eq!(fs::read_to_string(folder.path().join("in")).unwrap().lines().count(), 1000);
}

#[test]
fn an_edit_in_place_needs_no_nameless_file() {
    let open = Call { number: libc::SYS_openat, argument: 2, bits: libc::O_TMPFILE };
    let (_, folder) = refusing(&[open], libc::EOPNOTSUPP, &["-i", "inplace", "NR == 7", "in"]);
    assert_eq!(fs::read(folder.path().join("in")).unwrap(), b"7\n");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}
