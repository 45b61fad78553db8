//! State files, through the command.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

const SUM: &str = "{ sum += $1 } END { print sum }";

/// Standard output, or standard error if the command fails.
fn kawk(folder: &Path, words: &[&str]) -> Result<String, String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_kawk"));
    let output = command.current_dir(folder).env("LC_ALL", "C").args(words).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    if output.status.success() { Ok(text(output.stdout)) } else { Err(text(output.stderr)) }
}

/// These files were written by the first release. They must never be written again.
#[test]
fn version_1_still_opens() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/parts/version-1");
    let words = ["--csv", "-H", "-v", "unit=kg", "-f", "report.awk"];
    let merged = kawk(&folder, &[&words[..], &["--merge", "2.state", "1.state"]].concat());
    let whole = kawk(&folder, &[&words[..], &["harvest.csv"]].concat()).unwrap();
    assert_eq!(merged.unwrap(), whole);
    assert!(whole.ends_with("harvest.csv 5 5 pear,\"south\nslope\",2.25\n"), "{whole}");
}

#[test]
fn missing_repeated_damaged_and_foreign_parts_are_errors() {
    let folder = TempDir::new().unwrap();
    let folder = folder.path();
    let save = |part, state, program, file| {
        kawk(folder, &["--part", part, "--save-state", state, program, file]).unwrap();
    };
    fs::write(folder.join("in"), "1\n2\n3\n4\n").unwrap();
    fs::write(folder.join("other"), "1\n2\n3\n4\n").unwrap();
    save("1/2", "one", SUM, "in");
    save("2/2", "two", SUM, "in");
    save("2/3", "third", SUM, "in");
    save("2/2", "elsewhere", SUM, "other");
    save("2/2", "foreign", "{ sum += $2 } END { print sum }", "in");
    fs::write(folder.join("in"), "1\n2\n3\n4\n5\n").unwrap();
    save("2/2", "grown", SUM, "in");
    let merge = |states: &[&str]| kawk(folder, &[&["--merge", SUM], states].concat());
    assert_eq!(merge(&["two", "one"]).unwrap(), "10\n");

    let whole = fs::read(folder.join("two")).unwrap();
    let mut flipped = whole.clone();
    flipped[whole.len() - 8] ^= 1;
    fs::write(folder.join("flipped"), flipped).unwrap();
    fs::write(folder.join("short"), &whole[..whole.len() - 1]).unwrap();
    fs::write(folder.join("empty"), "").unwrap();
    for (states, reason) in [
        (&["one"][..], "part 2/2 is missing"),
        (&[], "no state files"),
        (&["one", "two", "one"], "part 1/2 is given twice"),
        (&["one", "absent"], "cannot be read"),
        (&["one", "in"], "is not a state file"),
        (&["one", "short"], "cut short or damaged"),
        (&["one", "empty"], "cut short or damaged"),
        (&["one", "flipped"], "cut short or damaged"),
        (&["one", "foreign"], "from another program"),
        (&["one", "third"], "different numbers of parts"),
        (&["one", "elsewhere"], "their operands differ"),
        (&["one", "grown"], "different sizes"),
    ] {
        let error = merge(states).unwrap_err();
        assert!(error.contains(reason), "{states:?}: {error}");
    }
    assert!(
        kawk(folder, &["-v", "sum=1", "--merge", SUM, "one", "two"]).unwrap_err().contains("another program")
    );
}

#[test]
fn parts_must_load_the_same_tables() {
    let folder = TempDir::new().unwrap();
    let program = r#"BEGIN { getline rate < "rate" } { sum += rate * $1 } END { print sum }"#;
    fs::write(folder.path().join("in"), "1\n2\n").unwrap();
    for (part, state) in [("1/2", "1"), ("2/2", "2")] {
        fs::write(folder.path().join("rate"), state).unwrap();
        kawk(folder.path(), &["--part", part, "--save-state", state, program, "in"]).unwrap();
    }
    assert!(kawk(folder.path(), &["--merge", program, "1", "2"]).unwrap_err().contains("different values"));
}

#[test]
fn a_part_that_fails_leaves_no_file() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("in"), "1\n0\n").unwrap();
    assert!(kawk(folder.path(), &["--save-state", "state", "{ sum += 1 / $1 }", "in"]).is_err());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_part_that_saves_nothing_runs_end_on_its_own_records() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("in"), "a\nb\nc\nd\ne\n").unwrap();
    let program = r#"BEGIN { print "begin" } { print NR, $0 } END { print NR }"#;
    let printed = ["1/2", "2/2"].map(|part| kawk(folder.path(), &["--part", part, program, "in"]).unwrap());
    assert_eq!(printed, ["begin\n1 a\n2 b\n3 c\n3\n", "4 d\n5 e\n2\n"]);
    assert!(kawk(folder.path(), &["--part", "3/2", program]).unwrap_err().contains("I from 1 to N"));
}

#[test]
fn what_a_job_prints_once_comes_once() {
    let folder = TempDir::new().unwrap();
    let folder = folder.path();
    fs::write(folder.join("in"), "name\na\nb\nc\nd\n").unwrap();
    for program in
        [r#"NR > 3 { print } END { print NR }"#, r#"BEGIN { print "x"; exit } { n++ } END { print n }"#]
    {
        let run =
            |words: &[&str]| kawk(folder, &[&["--keep-header", "--ocsv=excel"], words].concat()).unwrap();
        let printed = [
            run(&["--part", "1/2", "--save-state", "1", program, "in"]),
            run(&["--part", "2/2", "--save-state", "2", program, "in"]),
            run(&["--merge", program, "1", "2"]),
        ];
        assert_eq!(printed.concat(), run(&[program, "in"]));
    }
}
