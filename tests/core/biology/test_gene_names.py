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
    assert golub.feature_labels[gene].startswith("CD33 ")
