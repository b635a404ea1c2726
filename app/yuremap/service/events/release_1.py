"""How events and versions that release 1 stored keep their options when defaults change."""

from yuremap.model.request import Options
from yuremap.shaking.report import Json

# What release 1 did, for each option whose default differs today. An option whose default changes nothing
# needs no line.
RELEASE_1_DEFAULTS: Json = {
    "gmpe": "si_midorikawa_1999",
    # As if chosen, which keeps the built-in soil out.
    "default_avs30": 400.0,
    "mask_sea": False,
    "infer_fault": False,
}
# The options that release 1 spelled out in every version's inputs.
_SPELLED_OUT = {
    *("measures", "resolution_m", "bbox", "method", "gmpe"),
    *("pgv_amplification", "grid", "default_avs30", "station_terms", "crs"),
}


def _then() -> Json:
    return Options.model_validate(RELEASE_1_DEFAULTS).model_dump(mode="json")


def completed(options: Json) -> Json:
    """A version's stored options, with those that its release did not know."""
    return options | {name: value for name, value in _then().items() if name not in options}


def as_in_release_1(options: Json) -> Json:
    """Without the later options that only ask for what release 1 did, so that its digests still match."""
    then = _then()
    return {name: value for name, value in options.items() if name in _SPELLED_OUT or value != then[name]}
