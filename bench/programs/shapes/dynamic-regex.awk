# input: access.log
BEGIN { n = split("^/api/ \\.png$ page=1[0-9] ^/(blog|shop)/.*ing", patterns, " ") }
{ for (i = 1; i <= n; i++) if ($7 ~ patterns[i]) hits[i]++; }
END { for (i = 1; i <= n; i++) print patterns[i], hits[i] + 0; }
