# input: access.log
NR % 4 == 0 {
    rest = $0
    while (match(rest, /[A-Za-z]+|[0-9]+(\.[0-9]+)?|"[^"]*"/)) {
        first = substr(rest, RSTART, 1)
        kinds[first == "\"" ? "string" : first ~ /[0-9]/ ? "number" : "word"]++
        rest = substr(rest, RSTART + RLENGTH)
    }
}
END { for (kind in kinds) print kind, kinds[kind]; }
