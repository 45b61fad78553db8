# input: access.log
BEGIN {
    while ((getline line < ARGV[1]) > 0) {
        split(line, parts, " ")
        bytes[parts[9]] += parts[10]
    }
    for (status in bytes) printf "%s %.0f\n", status, bytes[status];
}
