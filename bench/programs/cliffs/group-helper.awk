# input: access.log
# like: core/group
# lead: 0.7
function add(table, key, amount) { table[key] += amount }
{ add(hits, $1, 1); add(bytes, $1, $10) }
END { for (ip in hits) printf "%s %d %.0f\n", ip, hits[ip], bytes[ip]; }
