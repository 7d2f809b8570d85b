# Usage: Rscript consensus_cluster_plus.R VALUES.csv MOST_K ALGORITHM DISTANCE LABELS.csv
# VALUES is samples x genes. LABELS gets a row for each k from 2: its PAC, then the samples' labels.
given <- commandArgs(trailingOnly = TRUE)
values <- t(as.matrix(read.csv(given[1], header = FALSE)))
most <- as.integer(given[2])
pdf(NULL)
found <- suppressMessages(ConsensusClusterPlus::ConsensusClusterPlus(
  values, maxK = most, reps = 50, pItem = 0.8, pFeature = 1,
  clusterAlg = given[3], distance = given[4], seed = 1
))
rows <- lapply(found[2:most], function(each) {
  pairs <- each$consensusMatrix[lower.tri(each$consensusMatrix)]
  c(mean(pairs > 0.1 & pairs < 0.9), each$consensusClass)
})
write.table(do.call(rbind, rows), given[5], sep = ",", row.names = FALSE, col.names = FALSE)
