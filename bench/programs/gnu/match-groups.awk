# input: access.log
# lead: 2
match($0, /"([A-Z]+) \/([a-z]+)[^ ]* HTTP\/1\.[01]" ([0-9]+)/, group) { hits[group[1] " " group[2] " " group[3]]++ }
END { for (key in hits) print key, hits[key] }
