# input: cyrillic.txt
{ for (i = 1; i <= NF; i++) if (length($i) > 4) starts[toupper(substr($i, 1, 2))]++; }
END { for (start in starts) print start, starts[start]; }
