"""Building models from tables, and reading them back by their structure."""

import re
import warnings

import pytest

import sbmlmarkov


def built(*tables, doubts=(), **options):
    """The model, which must give one warning for each of the patterns `doubts`, and no other."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        model = sbmlmarkov.from_regulations(*tables, **options)
    messages = [str(warning.message) for warning in caught]
    assert len(messages) == len(doubts), messages
    for pattern, message in zip(doubts, messages, strict=True):
        assert re.search(pattern, message) and message in model.assumptions, message
    return model


def saved(folder, text, name="edges.txt"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def gene_names(model):
    return {s.id: s.label.name for s in model._source.species if s.label.sbo == 252}


def folds(model):
    """The fold change of each regulation, by the names of its regulator and its target."""
    names, values = gene_names(model), model.parameters
    return {
        (names[regulator], name): values[f"fold_{regulator}_{gene}"]
        for gene, name in names.items()
        for regulator in model._source.reactions_by_id[f"transcription_{gene}"].modifiers
    }


def signs(model):
    return {pair: "+" if fold > 1 else "-" for pair, fold in folds(model).items()}


def says(model, pattern):
    return any(re.search(pattern, sentence) for sentence in model.assumptions)


def refused(pattern, *tables, **options):
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match=pattern) as caught:
        sbmlmarkov.from_regulations(*tables, **options)
    assert caught.value.element and caught.value.cause
