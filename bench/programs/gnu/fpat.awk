# input: access.log
# lead: 2
BEGIN { FPAT = "[^ ]+|\"[^\"]*\"|\\[[^]]*\\]" }
{ bytes[$9] += $7 }
END { for (agent in bytes) print agent, bytes[agent] }
