# input: wide.tsv
BEGIN { FS = "\t" }
{ column = 3 + NR % 26; total += $column; if ($(column - 1) > $column) falls++; }
END { printf "%.4f %d\n", total, falls }
