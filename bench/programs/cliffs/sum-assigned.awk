# input: wide.tsv
# like: core/sum
# flags: -v first=4 -v second=18 -v a=0
# lead: 0.7
BEGIN { FS = "\t" }
{ a += $first; b += $second }
END { printf "%.6f %.6f\n", a, b }
