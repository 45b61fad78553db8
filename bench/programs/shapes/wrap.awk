# input: prose.txt
{
    for (i = 1; i <= NF; i++) {
        if (++words % 12 == 0) { print line; line = $i }
        else line = line " " $i
    }
}
END { print line }
