# input: wide.tsv
# like: core/sum
# lead: 0.7
BEGIN { FS = "\t"; a = ""; b = "none" }
{ a += $4; b += $18 }
END { printf "%.6f %.6f\n", a, b }
