# input: access.log
# like: core/filter
# flags: -v least=500
# lead: 0.7
$9 >= least { print $1, $7 }
