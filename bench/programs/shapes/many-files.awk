# input: access.log
{ file = "part-" ($10 % 200) ".out"; print $1, $7 > file; lines[file]++ }
END {
    for (file in lines) {
        close(file)
        getline first < file
        close(file)
        print file, lines[file], first
    }
}
