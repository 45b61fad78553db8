# input: stations.txt
BEGIN { FS = ";" }
{
    window[NR] = $2 + 0; total += $2
    if (NR > 100) { total -= window[NR - 100]; delete window[NR - 100] }
    if (total > highest) highest = total;
}
END { printf "%.1f\n", highest }
