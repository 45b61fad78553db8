# input: wide.tsv
BEGIN { FS = "\t"; OFS = "," }
{ $2 = $2 == 1 ? "yes" : "no"; $5 = $5 * 2; print }
