"""Text in Unicode opens silently. Any other encoding is detected, and shown as a doubt."""

import pytest

from subclust_core import DataError

NAMES = [
    ("cp1252", "Müller"),
    ("cp1252", "naïve"),
    ("cp1252", "5 µM"),
    ("cp1252", "contrôle – 37°C"),
    ("cp1250", "Łódź"),
    ("cp1251", "контроль"),
    ("gbk", "癌"),
    ("gbk", "肿瘤"),
    ("shift-jis", "サンプル"),
    ("mac-roman", "Müller"),
]


def table(name, n_rows=3):
    return f"gene,{name},b\r\n" + "".join(f"G{at},{at},{at % 7}.5\r\n" for at in range(n_rows))


@pytest.mark.parametrize("n_rows", [3, 3000])
@pytest.mark.parametrize(("encoding", "name"), NAMES)
def test_a_code_page_is_detected_and_shown(read, encoding, name, n_rows):
    content = table(name, n_rows).encode(encoding)
    dataset = read(content)
    (doubt,) = (x for x in dataset.doubts if x.option == "encoding")
    assert dataset.object_names[0] == name
    assert any(word in doubt.message for word in name.split() if not word.isascii())
    named = read(content, encoding=encoding)
    assert named.object_names[0] == name
    assert doubt not in named.doubts


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("name", ["a", "é", "Łódź 癌"])
def test_unicode_raises_no_doubt(read, encoding, name):
    dataset = read(table(name).encode(encoding))
    assert (dataset.object_names[0], dataset.doubts) == (name, ())


def test_a_name_far_down_settles_the_encoding(read):
    assert read(f"{table('a', 100_000)}Łódź,1,2\r\n".encode("cp1250")).feature_names[-1] == "Łódź"


def test_a_sample_sheet_has_its_own_encoding_and_doubt(read, write):
    sheet = write("sample,town\na,Łódź\nb,Kraków\n".encode("cp1250"), "sheet.csv")
    dataset = read(table("a"), sample_sheet=sheet)
    assert list(dataset.object_annotations["town"]) == ["Łódź", "Kraków"]
    assert "sheet.csv" in dataset.doubts[0].message


def test_a_wrong_or_unknown_encoding_is_refused(read):
    with pytest.raises(DataError, match="not valid utf-8"):
        read(table("Müller").encode("cp1252"), encoding="utf-8")
    with pytest.raises(DataError, match="no encoding called"):
        read(table("a"), encoding="klingon")
