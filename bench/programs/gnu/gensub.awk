# input: access.log
# lead: 2
{ print gensub(/^\[([0-9]+)\/([A-Za-z]+)\/([0-9]+):/, "\\3-\\2-\\1 ", 1, $4), $7 }
