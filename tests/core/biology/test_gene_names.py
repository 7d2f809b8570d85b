from subclust_core import load_sample
from subclust_core.biology.gene_names import GeneIndex
from tests.core.analysed import DATA


def test_search_completes_on_any_name_and_matches_lists_whole():
    index = GeneIndex(DATA)
    assert index.complete("g12")[:3] == [12, 120, 121]
    assert index.complete("239 ABOUT") == [239]
    assert index.match("sept2\r\nG7, g8;nothing 509\tabout gene 3") == (
        (1, 7, 8, 9, 3),
        ["nothing"],
    )
    golub = load_sample("golub")
    (gene,) = GeneIndex(golub).match("cd33").genes
    assert GeneIndex(golub).title(gene) == "CD33 (M23197_at)"
    assert {golub.feature_labels[at] for at in GeneIndex(golub).match("TCL1").genes} == {"TCL1A"}
