# input: prose.txt
NR % 4 == 0 { n = length($0); for (i = 1; i <= n; i++) seen[substr($0, i, 1)]++; }
END { for (c in seen) print c, seen[c]; }
