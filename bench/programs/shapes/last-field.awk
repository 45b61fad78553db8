# input: access.log
{ agents[$NF]++; before += length($(NF - 1)) }
END { for (agent in agents) print agent, agents[agent]; print before }
