"""The greatest class that JMA states for a version."""

from yuremap.shaking.report import Json


def stated_class(inputs: Json) -> str | None:
    """A report of stations corrects the flash before it, and of two copies the later counts."""
    stated = [report for report in inputs["reports"] if report.get("max_class")]
    last: Json = max(
        stated, key=lambda report: (report["kind"] != "VXSE51", report["issued"] or ""), default={}
    )
    return last.get("max_class")
