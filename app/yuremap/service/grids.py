"""The routes of the site grids."""

from fastapi import APIRouter

from yuremap.settings import Settings


def grid_routes(settings: Settings) -> APIRouter:
    return APIRouter(prefix="/v1", tags=["grids"])
