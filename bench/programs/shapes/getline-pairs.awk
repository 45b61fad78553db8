# input: stations.txt
BEGIN { FS = ";" }
{ first = $2 + 0; if ((getline) > 0 && $2 + 0 > first) rises++; }
END { print rises }
