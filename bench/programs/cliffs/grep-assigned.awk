# input: access.log
# like: core/grep
# flags: -v pattern=Examplebot/[0-9.]+
# lead: 0.7
$0 ~ pattern { print }
