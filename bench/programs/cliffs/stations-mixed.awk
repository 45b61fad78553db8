# input: stations.txt
# like: core/stations
# lead: 0.7
BEGIN { FS = ";" }
{
    t = $2 == "" ? "missing" : $2 + 0
    if (!($1 in count)) { low[$1] = t; high[$1] = t }
    else if (t < low[$1]) low[$1] = t
    else if (t > high[$1]) high[$1] = t
    total[$1] += t
    count[$1]++
}
END { for (s in count) printf "%s %.1f %.3f %.1f\n", s, low[s], total[s] / count[s], high[s]; }
