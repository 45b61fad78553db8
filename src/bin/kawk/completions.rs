//! Completion scripts for bash, zsh and fish.

use crate::flag::{self, Flag, Takes, Value};

fn offered() -> impl Iterator<Item = &'static Flag> {
    flag::all().filter(|flag| flag.is_offered())
}

fn spellings(flag: &Flag) -> Vec<String> {
    flag.short.map(|letter| format!("-{letter}")).into_iter().chain([format!("--{}", flag.long)]).collect()
}

pub fn bash() -> String {
    let case = |flag: &Flag| {
        let reply = match flag.value()? {
            Value::OneOf(choices) => {
                format!(r#"COMPREPLY=($(compgen -W "{}" -- "$word"))"#, choices.join(" "))
            }
            Value::Text(_) => "compopt +o default".into(),
            Value::File => return None,
        };
        let patterns = match flag.takes {
            Takes::Optional(_) => format!("--{}=", flag.long),
            _ => format!("{}|--{}=", spellings(flag).join("|"), flag.long),
        };
        Some(format!("        {patterns}) {reply}; return ;;\n"))
    };
    let cases: String = offered().filter_map(case).collect();
    let words = offered().flat_map(spellings).collect::<Vec<_>>().join(" ");
    format!(
        r#"_kawk() {{
    local word=${{COMP_WORDS[COMP_CWORD]}} before=${{COMP_WORDS[COMP_CWORD-1]}}
    # Bash makes a word of the = in --name=value.
    if [[ $word == = ]]; then
        word= before+==
    elif [[ $before == = ]]; then
        before=${{COMP_WORDS[COMP_CWORD-2]}}=
    fi
    COMPREPLY=()
    case $before in
{cases}    esac
    if [[ $word == -* ]]; then
        COMPREPLY=($(compgen -W "{words}" -- "$word"))
    fi
}}
complete -o default -F _kawk kawk
"#
    )
}

pub fn zsh() -> String {
    let mut script = String::from("#compdef kawk\n\n_arguments -s -S \\\n");
    for flag in offered() {
        let (short_mark, long_mark, colons) = match flag.takes {
            Takes::Nothing => ("", "", ""),
            Takes::Required(_) => ("+", "=", ":"),
            Takes::Optional(_) => ("-", "=-", "::"),
        };
        let action = match flag.value() {
            None => String::new(),
            Some(Value::Text(name)) => format!("{name}: "),
            Some(Value::File) => "file:_files".into(),
            Some(Value::OneOf(choices)) => format!("value:({})", choices.join(" ")),
        };
        let summary = flag.summary.replace('\'', r"'\''");
        for spelling in spellings(flag) {
            let mark = if spelling.starts_with("--") { long_mark } else { short_mark };
            script += &format!("    '*{spelling}{mark}[{summary}]{colons}{action}' \\\n");
        }
    }
    script + "    '*:file:_files'\n"
}

pub fn fish() -> String {
    let line = |flag: &Flag| {
        let short = flag.short.map(|letter| format!(" -s {letter}")).unwrap_or_default();
        let value = match flag.takes {
            Takes::Required(Value::File) => " -r -F".into(),
            Takes::Required(Value::Text(_)) => " -x".into(),
            Takes::Required(Value::OneOf(choices)) => format!(" -x -a '{}'", choices.join(" ")),
            Takes::Optional(Value::OneOf(choices)) => format!(" -f -a '{}'", choices.join(" ")),
            Takes::Nothing | Takes::Optional(_) => String::new(),
        };
        format!(
            "complete -c kawk{short} -l {}{value} -d '{}'\n",
            flag.long,
            flag.summary.replace('\'', r"\'")
        )
    };
    offered().map(line).collect()
}
