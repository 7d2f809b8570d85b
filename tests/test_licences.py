"""Every bundled data file has its licence stated, and the wheel has the texts."""

import re

from tests.test_project import PROJECT, ROOT

FOLDER = ROOT / "licenses"
INDEX = (FOLDER / "README.md").read_text(encoding="utf-8")


def test_every_data_file_is_listed():
    folders = ROOT / "sample_data", ROOT / "subclust_core/metadata/gene_data"
    files = [x for folder in folders for x in folder.glob("*.*") if x.suffix not in (".py", ".md")]
    listed = re.findall(r"`(.*?)`", " ".join(re.findall(r"^\| (.*?) \|", INDEX, re.MULTILINE)))
    assert sorted(listed) == sorted(file.name for file in files)


def test_the_package_declares_each_licence_and_ships_its_text():
    names, texts = zip(*re.findall(r"\[(.*?)\]\((.*?\.txt)\)", INDEX), strict=True)
    project = PROJECT["project"]
    assert set(project["license"].split(" AND ")) == set(names) - {"GPL"}
    shipped = {file for pattern in project["license-files"] for file in ROOT.glob(pattern)}
    assert shipped == {ROOT / "LICENSE", *(FOLDER / name for name in ("README.md", *texts))}
