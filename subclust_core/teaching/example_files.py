"""The tutorials' files. All are generated: the genes' names are real, and their values are not."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..arrays import Booleans, Floats
from ..biology.gene_sets import gene_ontology

_N_GENES, _N_CHANGED = 4000, 60
# Each invented subtype: the Gene Ontology term whose genes it raises, and its median survival.
_SUBTYPES = {
    "sister chromatid segregation": 18,
    "T cell receptor signaling pathway": 70,
    "collagen fibril organization": 40,
}
_RESPONSE = "response to type I interferon"


def example_files() -> dict[str, pd.DataFrame]:
    """Each file's table, by the file's name. They are the same at every call."""
    random = np.random.default_rng(0)
    sets = gene_ontology()
    planted = {term: sorted(sets[term])[:_N_CHANGED] for term in (*_SUBTYPES, _RESPONSE)}
    others = random.choice(sorted(sets.genes), _N_GENES, replace=False).tolist()
    genes = pd.Index(
        sorted({*others, *(x for each in planted.values() for x in each)}), name="gene"
    )
    is_in = {term: genes.isin(members) for term, members in planted.items()}
    return _experiment(genes, is_in[_RESPONSE], random) | _cohort(genes, is_in, random)


def _experiment(
    genes: pd.Index, responds: Booleans, random: np.random.Generator
) -> dict[str, pd.DataFrame]:
    """Counts of 24 cultures, in which a batch changes far more genes than the treatment does."""
    is_treated, is_second = np.arange(24) % 2, np.arange(24) // 12
    levels = random.normal(6, 2, (len(genes), 1)) + random.normal(0, 0.3, 24)
    levels[responds] += 1
    levels += np.outer(responds * random.uniform(1.5, 3, len(genes)), is_treated)
    levels += np.outer(random.normal(0, 1.2, len(genes)) * _some(genes, 0.3, random), is_second)
    counts = random.poisson(random.gamma(20, 2**levels / 20))
    samples = pd.Index([f"S{number:02}" for number in range(1, 25)], name="sample")
    sheet = {
        "treatment": np.where(is_treated, "interferon", "control"),
        "batch": np.where(is_second, "second", "first"),
    }
    return {
        "generated_counts.csv": pd.DataFrame(counts, genes, samples),
        "generated_samples.csv": pd.DataFrame(sheet, samples),
    }


def _cohort(
    genes: pd.Index, is_in: Mapping[str, Booleans], random: np.random.Generator
) -> dict[str, pd.DataFrame]:
    """Log expression of 150 tumours of three subtypes, their survival, and one more tumour."""
    subtypes = np.append(random.choice(3, 150, p=[0.3, 0.3, 0.4]), 0)
    values = random.normal(8, 1.5, (len(genes), 1)) + random.normal(0, 0.6, (len(genes), 151))
    for subtype, term in enumerate(_SUBTYPES):
        strength = (subtypes == subtype) * random.normal(1, 0.15, 151)
        values += np.outer(is_in[term] * random.uniform(0.8, 2, len(genes)), strength)
    names = pd.Index([*(f"P{number:03}" for number in range(1, 151)), "new"], name="patient")
    table = pd.DataFrame(values.round(2), genes, names)
    medians = np.array(list(_SUBTYPES.values()))[subtypes[:-1]]
    death, last_visit = random.exponential(medians / np.log(2)), random.uniform(24, 120, 150)
    clinical = {
        "age": random.normal(62, 10, 150).round().astype(int),
        "sex": random.choice(["female", "male"], 150),
        "OS_MONTHS": np.minimum(death, last_visit).round(1) + 0.1,
        "OS_STATUS": np.where(death < last_visit, "dead", "alive"),
    }
    return {
        "generated_tumours.csv": table.iloc[:, :-1],
        "generated_clinical.csv": pd.DataFrame(clinical, names[:-1]).round(1),
        "generated_new_patient.csv": table.iloc[:, -1:],
    }


def _some(genes: pd.Index, share: float, random: np.random.Generator) -> Floats:
    return (random.random(len(genes)) < share).astype(float)
