# input: wide.tsv
# like: core/sum
# lead: 0.7
function column(n) { return $n }
BEGIN { FS = "\t" }
{ a += column(4); b += column(18) }
END { printf "%.6f %.6f\n", a, b }
