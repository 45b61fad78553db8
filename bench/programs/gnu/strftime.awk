# input: wide.tsv
# lead: 2
BEGIN { FS = "\t" }
{ print strftime("%Y-%m-%d %H:%M:%S", 1772323200 + $1 * 7), $3 }
