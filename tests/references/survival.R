# Writes survival.json. Run `Rscript survival.R` here, with the packages survival and jsonlite.
library(survival)
set.seed(1)

record <- function(time, event, group) {
  test <- survdiff(Surv(time, event) ~ group)
  fit <- survfit(Surv(time, event) ~ group)
  marks <- c(0, 2, 5, 10)
  at <- summary(fit, times = marks, extend = TRUE)
  list(
    time = time, event = event, group = group, chisq = test$chisq, p = test$pvalue,
    median = unname(summary(fit)$table[, "median"]), marks = marks,
    at_risk = at$n.risk, shares = at$surv
  )
}
drawn <- function(n, k, censored) {
  group <- seq_len(n) %% k
  record(ceiling(rexp(n, 0.1 * (1 + group / 2))), rbinom(n, 1, 1 - censored), group)
}
cases <- list(
  "two groups" = drawn(30, 2, 0.3),
  "four groups" = drawn(60, 4, 0.3),
  "mostly censored" = drawn(45, 3, 0.75),
  "half are left for a while" = record(c(1, 2, 6, 9, 3, 4, 5, 12), rep(1, 8), rep(0:1, each = 4)),
  "half are left at the end" =
    record(c(1, 2, 6, 9, 3, 4, 5, 12), c(1, 1, 0, 0, 1, 1, 0, 1), rep(0:1, each = 4)),
  "a group leaves before any event" =
    record(c(1, 1, 3, 5, 8, 4, 6, 11), c(0, 0, 1, 1, 1, 1, 0, 1), c(0, 0, 1, 1, 1, 2, 2, 2))
)
recorded <- list(version = format(packageVersion("survival")), cases = cases)
jsonlite::write_json(recorded, "survival.json", auto_unbox = TRUE, digits = 10, na = "null")
