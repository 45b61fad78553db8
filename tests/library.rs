//! The promises of the Rust interface.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::sync::mpsc;
use std::thread;

use kawk::{Engine, ErrorKind, Options, Program, Severity, Source, Value};

/// The program, once for each engine.
fn programs(text: &str) -> [Program; 2] {
    [Engine::Interpreter, Engine::Jit].map(|engine| {
        let mut options = Options::default();
        options.engine = engine;
        Program::compile([Source::text("test", text)], options).unwrap()
    })
}

fn printed(program: &Program, input: &str) -> String {
    let mut output = Vec::new();
    program.run().input(input.as_bytes()).output(&mut output).execute().unwrap();
    String::from_utf8(output).unwrap()
}

#[test]
fn each_run_starts_afresh() {
    for program in programs("{ n += $1; seen[$1] } NR == 1, 0 { FS = 0 } END { print n, length(seen), NR }") {
        assert_eq!(printed(&program, "10\n2\n"), "12 2 2\n");
        assert_eq!(printed(&program, "30\n"), "30 1 1\n");
    }
}

#[test]
fn one_program_runs_on_several_threads() {
    for program in &programs("{ for (i = 1; i <= $1; i++) s += i } END { print s }") {
        thread::scope(|scope| {
            for n in 1000..1004 {
                scope.spawn(move || {
                    assert_eq!(printed(program, &n.to_string()), format!("{}\n", n * (n + 1) / 2))
                });
            }
        });
    }
}

#[test]
fn variables_of_every_kind_can_be_read_afterwards() {
    for program in programs(r#"{ n = 1.5; s = $2; a["k"]["j"] = 1; if (0) u = 1 }"#) {
        let outcome = program.run().input(&b"x y z\n"[..]).execute().unwrap();
        let array = |key: &str, value| Value::Array(BTreeMap::from([(key.into(), value)]));
        assert_eq!(outcome.get("n"), Some(1.5.into()));
        assert_eq!(outcome.get("s"), Some("y".into()));
        assert_eq!(outcome.get("a"), Some(array("k", array("j", 1.0.into()))));
        assert_eq!(outcome.get("u"), Some(Value::Unset));
        assert_eq!(outcome.get("NF"), Some(3.0.into()));
        assert_eq!(outcome.get("absent"), None);
    }
}

#[test]
fn an_array_that_nests_too_deep_is_not_copied() {
    let text =
        "function nest(a, n) { a[0]; if (n > 1) { a[1][0]; nest(a[1], n - 1) } } BEGIN { nest(deep, depth) }";
    let program = Program::new(text).unwrap();
    let is_copied = |depth: f64| program.run().set("depth", depth).execute().unwrap().get("deep").is_some();
    assert_eq!([128.0, 129.0].map(is_copied), [true, false]);
}

#[test]
fn a_variable_may_be_set_to_another_type_on_each_run() {
    for program in programs("{ answer = v $2; v = 0 }") {
        let answer = |value: Value| {
            program.run().set("v", value).set("FS", ":").input(&b"a:b"[..]).execute().unwrap().get("answer")
        };
        assert_eq!(answer(2.0.into()), Some("2b".into()));
        assert_eq!(answer(r"\t".into()), Some(r"\tb".into()));
        assert_eq!(answer(Value::Unset), Some("b".into()));
    }
}

#[test]
fn arrays_cannot_be_set() {
    let program = Program::new("BEGIN { a[1] }").unwrap();
    for value in [Value::Number(1.0), Value::Array(BTreeMap::new())] {
        assert_eq!(program.run().set("a", value).execute().unwrap_err().kind(), ErrorKind::Run);
    }
}

#[test]
fn exit_ends_only_the_run() {
    for program in programs("BEGIN { exit -1 }") {
        assert_eq!(program.run().execute().unwrap().status(), 255);
    }
}

#[test]
fn errors_have_kinds() {
    assert_eq!(Program::new("{ print ( }").unwrap_err().kind(), ErrorKind::Syntax);
    assert_eq!(Program::new("/(/").unwrap_err().kind(), ErrorKind::Syntax);
    let missing = Program::compile([Source::File("no/such/file".into())], Options::default());
    assert_eq!(missing.unwrap_err().kind(), ErrorKind::Program);
}

#[test]
fn output_before_an_error_is_kept() {
    for program in programs("{ print 6 / $1 }") {
        let mut output = Vec::new();
        let error = program.run().input(&b"2\n0\n"[..]).output(&mut output).execute().unwrap_err();
        assert_eq!((error.kind(), &output[..]), (ErrorKind::Run, &b"3\n"[..]));
        assert!(error.diagnostics()[0].input.as_ref().unwrap().ends_with(":2"));
    }
}

#[test]
fn a_writer_that_fails_is_an_error() {
    struct Failing(io::ErrorKind);

    impl Write for Failing {
        fn write(&mut self, _: &[u8]) -> io::Result<usize> {
            Err(self.0.into())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    let program = Program::new("BEGIN { print 1 }").unwrap();
    let kind = |cause| program.run().output(Failing(cause)).execute().unwrap_err().kind();
    assert_eq!(kind(io::ErrorKind::StorageFull), ErrorKind::Run);
    assert_eq!(kind(io::ErrorKind::BrokenPipe), ErrorKind::BrokenPipe);
}

#[test]
fn warnings_reach_the_listener() {
    let (sender, warnings) = mpsc::channel();
    let program = Program::new("BEGIN { n = -1; n = log(n) }").unwrap();
    program.run().on_warning(move |warning| sender.send(warning).unwrap()).execute().unwrap();
    let warning = warnings.try_recv().unwrap();
    assert_eq!((warning.severity, warning.place.unwrap().line), (Severity::Warning, 1));
}
