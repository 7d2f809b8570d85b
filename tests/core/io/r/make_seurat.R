# Writes seurat*.rds from many.csv. Needs SeuratObject 5.
suppressMessages(library(SeuratObject))
many <- as.sparse(as.matrix(read.csv("many.csv", row.names = 1)))
peaks <- as.sparse(matrix(1, 90, 6, dimnames = list(paste0("p", 1:90), colnames(many))))
build <- function(assay) {
  object <- CreateSeuratObject(assay, meta.data = data.frame(condition = rep(c("a", "b"), 3), row.names = colnames(many)))
  LayerData(object, "data") <- log1p(many / 10)
  object[["ATAC"]] <- CreateAssayObject(peaks)
  object[["umap"]] <- CreateDimReducObject(matrix(c(1:6, 6:1), 6, dimnames = list(colnames(many), c("umap_1", "umap_2"))), key = "umap_", assay = "RNA")
  Idents(object) <- rep(c("B", "T"), each = 3)
  object
}
saveRDS(build(CreateAssayObject(many)), "seurat3.rds", compress = "xz")
object <- build(CreateAssay5Object(many))
saveRDS(object, "seurat5.rds", compress = "xz")
object[["RNA"]] <- split(object[["RNA"]], object$condition)
saveRDS(object, "seurat5_split.rds", compress = "xz")
merged <- merge(CreateSeuratObject(many[1:30, 1:3]), CreateSeuratObject(many[11:40, 4:6]))
saveRDS(merged, "seurat5_merged.rds", compress = "xz")
