# input: prose.txt
{
    line = ""
    for (i = NF; i > 0; i--) line = line (i < NF ? " " : "") $i
    print line
}
