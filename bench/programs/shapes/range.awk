# input: access.log
$9 == 500, $9 == 404 { print NR, $1 }
