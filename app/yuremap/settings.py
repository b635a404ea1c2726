"""The operator's settings, from YUREMAP_* environment variables."""

from pathlib import Path

from pydantic import Field, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from yuremap.model.errors import InputError, LimitError, Problem
from yuremap.model.text import quoted


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="YUREMAP_", env_ignore_empty=True, frozen=True)

    grids_dir: Path = Path("grids")
    data_dir: Path = Path("data")
    max_cells: int = Field(100_000_000, ge=4)
    max_stations: int = Field(8_000, ge=0)
    max_sites: int = Field(200_000, ge=0)
    max_bytes: int = Field(64 * 2**20, ge=1)
    max_running: int = Field(4, ge=1)
    max_waiting: int = Field(32, ge=0)

    def check_counts(self, stations: int, sites: int) -> None:
        limits = (("stations", stations, self.max_stations), ("sites", sites, self.max_sites))
        for name, count, limit in limits:
            if count > limit:
                raise LimitError(Problem(name, f"there are {count:,}, and the limit is {limit:,}"))


def load_settings(grids_dir: Path | None = None) -> Settings:
    """The settings in the environment. A `grids_dir` that is given outranks the variable."""
    try:
        settings = Settings() if grids_dir is None else Settings(grids_dir=grids_dir)
    except ValidationError as error:
        problems = (
            Problem(f"YUREMAP_{str(item['loc'][0]).upper()}", item["msg"], quoted(item["input"]))
            for item in error.errors()
        )
        raise InputError(*problems) from None
    return settings
