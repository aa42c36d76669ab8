"""Running a small model in the form that a large one would have."""

from sbmlmarkov._kernels import blocks, forms


def force(form, monkeypatch):
    """The forms are "straight", "tabled", with steps of the whole flow, and "blocks"."""
    if form != "straight":
        monkeypatch.setattr(forms, "MOST_STRAIGHT_PROCESSES", 0)
    monkeypatch.setattr(blocks, "_LARGEST_SHARE", 1.0)
    monkeypatch.setattr(blocks, "_LARGEST_BLOCK", 400 * (form == "blocks"))
