# input: access.log
# lead: 2
{ bytes[$9][$1] += $10 }
END { for (status in bytes) for (ip in bytes[status]) print status, ip, bytes[status][ip] }
