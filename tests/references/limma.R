# Writes limma.json. Run `Rscript limma.R` here, with the packages limma and jsonlite.
library(limma)
set.seed(1)

pool <- rep(1:10, each = 4)
age <- sample(20:80, 40)
values <- round(matrix(rnorm(5 * 40, 8), 5) + outer(rnorm(5), age / 20), 2)
adjusted <- removeBatchEffect(values, batch = factor(pool), covariates = age - mean(age))

# Twenty sets of ten correlated genes. The first is raised in the group.
group <- rep(1:0, each = 12)
genes <- round(matrix(rnorm(20 * 24), 20)[rep(1:20, each = 10), ] + rnorm(200 * 24, 8), 1)
genes[1:10, group == 1] <- genes[1:10, group == 1] + 3
sets <- split(1:200, rep(1:20, each = 10))
tested <- camera(genes, sets, cbind(1, group), inter.gene.cor = NA, sort = FALSE)

recorded <- list(
  version = format(packageVersion("limma")),
  removeBatchEffect = list(values = t(values), pool = pool, age = age, adjusted = t(adjusted)),
  camera = list(values = t(genes), raised = tested$FDR <= 0.05 & tested$Direction == "Up")
)
jsonlite::write_json(recorded, "limma.json", auto_unbox = TRUE, digits = 6)
