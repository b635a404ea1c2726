"""The route that lists what the options can choose."""

from dataclasses import replace
from typing import Any, get_args

from fastapi import APIRouter

from yuremap.gmpe import DEFAULT_EQUATION, EQUATIONS
from yuremap.gmpe.learned import learned_equation
from yuremap.ground.amplification import PGV_AMPLIFICATIONS
from yuremap.model.measures import MEASURES
from yuremap.model.request import AUTO, Method, Options
from yuremap.products.colours import describe_measure
from yuremap.service.stateless.documents import Choices
from yuremap.settings import Settings
from yuremap.term_sets import TermSets

# Listed with the ranges of the equation that it starts from, so that every entry has the same fields.
_AUTO = replace(
    DEFAULT_EQUATION, name=AUTO, citation="Chosen by the event and the method; results name the choice"
)


def model_routes(settings: Settings) -> APIRouter:
    router = APIRouter(prefix="/v1", tags=["maps"])

    @router.get(
        "/models",
        summary="List the methods, equations and measures",
        responses={200: {"model": Choices}},
        response_model=None,
    )
    def list_models() -> dict[str, list[dict[str, Any]]]:
        """Each list holds the choices for the option of that name."""
        defaults, sets = Options(), TermSets(settings.data_dir)
        newest = [sets.load(name) for name in sets.versions()]
        return {
            "methods": [{"name": name, "default": name == defaults.method} for name in get_args(Method)],
            "gmpes": [
                {
                    "name": equation.name,
                    "default": equation.name == defaults.gmpe,
                    "citation": equation.citation,
                    "measures": equation.gives,
                    "magnitude_type": equation.magnitude_type,
                    "magnitude_range": equation.magnitude_range,
                    "max_depth_km": equation.max_depth_km,
                    "max_distance_km": equation.max_distance_km,
                    "has_soil_term": equation.has_soil_term,
                }
                for equation in (*EQUATIONS.values(), _AUTO, *filter(None, map(learned_equation, newest)))
            ],
            "pgv_amplifications": [
                {"name": name, "default": name == defaults.pgv_amplification} for name in PGV_AMPLIFICATIONS
            ],
            "station_terms": [
                terms.model_dump(include={"name", "version", "identity", "synthetic", "trend"})
                | {
                    "events": len(terms.events),
                    "stations": len(terms.stations),
                    "measures": list(terms.measures),
                }
                for terms in newest
            ],
            "measures": [
                describe_measure(measure) | {"default": measure.name in defaults.measures}
                for measure in MEASURES.values()
            ],
        }

    return router
