# input: access.log
BEGIN { FS = "[ :/]+" }
{ hours[$7]++ }
END { for (hour in hours) print hour, hours[hour]; }
