"""The walk-through's cells run as they are written, and show what its text says."""

import re
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs" / "tutorials" / "notebook.md"


def test_the_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL):
        exec(cell, names)
    levels = {each["code"]: each["level"] for each in names["shaking"].warning_details}
    assert levels["synthetic_event"] == "critical"
    assert {"stations_rejected", "builtin_soil"} <= levels.keys()
    stations, estimates = names["stations"], names["estimates"]
    assert stations.index[stations.status == "rejected"].tolist() == ["S8"]
    assert stations.ratio.drop("S8").between(0.5, 2).all()
    assert (estimates.intensity.idxmax(), estimates.avs30["Depot"]) == ("Hospital", 160)
    assert names["figure"].axes
