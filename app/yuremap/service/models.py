"""The route that lists what the options can choose."""

from typing import Any

from fastapi import APIRouter

from yuremap.gmpe import DEFAULT_EQUATION, EQUATIONS
from yuremap.ground.amplification import PGV_AMPLIFICATIONS
from yuremap.model.measures import MEASURES
from yuremap.model.request import Options
from yuremap.settings import Settings
from yuremap.shaking.fitted import METHODS


def model_routes(settings: Settings) -> APIRouter:
    router = APIRouter(prefix="/v1", tags=["maps"])

    @router.get("/models", summary="List the methods, equations and measures")
    def list_models() -> dict[str, list[dict[str, Any]]]:
        """Each list holds the choices for the option of that name."""
        defaults = Options()
        return {
            "methods": [{"name": name, "default": name == defaults.method} for name in METHODS],
            "gmpes": [
                {
                    "name": equation.name,
                    "default": equation is DEFAULT_EQUATION,
                    "citation": equation.citation,
                    "measures": equation.gives,
                    "magnitude_type": equation.magnitude_type,
                    "magnitude_range": equation.magnitude_range,
                    "max_depth_km": equation.max_depth_km,
                    "max_distance_km": equation.max_distance_km,
                    "has_soil_term": equation.has_soil_term,
                }
                for equation in EQUATIONS.values()
            ],
            "pgv_amplifications": [
                {"name": name, "default": name == defaults.pgv_amplification} for name in PGV_AMPLIFICATIONS
            ],
            "measures": [
                {"name": measure.name, "unit": measure.unit, "default": measure.name in defaults.measures}
                for measure in MEASURES.values()
            ],
        }

    return router
