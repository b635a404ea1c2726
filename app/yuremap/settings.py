"""The operator's settings, from YUREMAP_* environment variables."""

import base64
import os
import re
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Literal
from urllib.parse import urlsplit

from platformdirs import user_cache_path
from pydantic import AfterValidator, BeforeValidator, Field, ValidationError, ValidationInfo, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict, SettingsError

from yuremap.messages import Message, say
from yuremap.model.errors import InputError, LimitError, Problem
from yuremap.model.fields import Latitude, Longitude
from yuremap.model.request import Options
from yuremap.model.station import parse_class
from yuremap.model.text import printable, quoted


def cache_folder() -> Path:
    """Each map asks for it, and loading every setting takes a hundredth of a second."""
    return Path(os.environ.get("YUREMAP_CACHE_DIR") or user_cache_path("yuremap", appauthor=False))


def _split(given: object) -> object:
    return given.replace(",", " ").split() if isinstance(given, str) else given


def _split_urls(given: object) -> object:
    """A comma may be part of a URL, so it parts two only where the next begins."""
    parts = re.split(r"[\s,]+(?=[A-Za-z][A-Za-z0-9]*://)", given) if isinstance(given, str) else None
    return given if parts is None else [url for part in parts if (url := part.strip(" \t\r\n,"))]


def _split_names(given: object) -> object:
    parts = re.split(r"[,、，\n]", given) if isinstance(given, str) else None
    return given if parts is None else [name for part in parts if (name := part.strip())]


def _url_of(*schemes: str) -> AfterValidator:
    def check(url: str) -> str:
        parts = urlsplit(url)
        needs_host = parts.scheme in ("http", "https", "s3")
        if parts.scheme not in schemes or (needs_host and (not parts.hostname or parts.port == 0)):
            raise ValueError(f"must be a URL that starts with {' or '.join(f'{s}://' for s in schemes)}")
        return url

    return AfterValidator(check)


def _holding(placeholder: str) -> AfterValidator:
    def check(url: str) -> str:
        if placeholder not in url:
            raise ValueError(f"must hold {placeholder}, which stands for each file in turn")
        return url

    return AfterValidator(check)


_COMMAS = BeforeValidator(_split)
_HttpUrl = Annotated[str, _url_of("http", "https")]
_DatabaseUrl = Annotated[str, _url_of("postgresql", "postgresql+psycopg", "postgres", "sqlite")]
_Region = tuple[Longitude, Latitude, Longitude, Latitude]


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="YUREMAP_", env_ignore_empty=True, frozen=True)

    grids_dir: Path = Path("grids")
    data_dir: Path = Path("data")
    cache_dir: Path = Field(default_factory=cache_folder)
    max_cells: int = Field(100_000_000, ge=4)
    max_stations: int = Field(8_000, ge=0)
    max_sites: int = Field(200_000, ge=0)
    max_bytes: int = Field(64 * 2**20, ge=1)
    max_running: int = Field(4, ge=1)
    max_waiting: int = Field(32, ge=0)
    station_terms: str | None = None

    # A field with repr=False may hold a secret, and no message quotes it.
    database_url: _DatabaseUrl | None = Field(None, repr=False)
    files_url: Annotated[str, _url_of("s3")] | None = None
    broker_url: Annotated[str, _url_of("redis", "rediss")] | None = Field(None, repr=False)
    retention_days: float | None = Field(None, gt=0)
    old_files_days: float | None = Field(None, gt=0)
    job_threads: int = Field(2, ge=0)
    job_lease_s: float = Field(20, ge=1)
    max_queued: int = Field(1000, ge=1)
    max_streams: int = Field(500, ge=0)

    api_keys: Annotated[tuple[str, ...], NoDecode, _COMMAS] = Field((), repr=False)
    read_keys: Annotated[tuple[str, ...], NoDecode, _COMMAS] = Field((), repr=False)
    protect_reads: bool = False
    cors_origins: Annotated[tuple[str, ...], NoDecode, _COMMAS] = ()
    public_url: _HttpUrl | None = None
    log_format: Literal["json", "text"] = "json"

    webhook_urls: Annotated[tuple[_HttpUrl, ...], NoDecode, _COMMAS] = Field((), repr=False)
    webhook_secret: str | None = Field(None, repr=False)
    webhook_drills: bool = False

    alert_urls: Annotated[tuple[str, ...], NoDecode, BeforeValidator(_split_urls)] = Field((), repr=False)
    alert_intensity: Annotated[str, BeforeValidator(parse_class)] = "4"
    alert_areas: Annotated[tuple[str, ...], NoDecode, BeforeValidator(_split_names)] = ()
    alert_language: Literal["ja", "en"] | None = None
    alert_drills: bool = False

    trigger_magnitude: float | None = Field(None, ge=0, le=10)
    trigger_intensity: Annotated[str, BeforeValidator(parse_class)] | None = None
    trigger_region: Annotated[_Region | None, NoDecode, _COMMAS] = None
    trigger_options: Options = Options()
    jma_feed_url: _HttpUrl | None = None
    usgs_feed_url: _HttpUrl | None = None
    poll_interval_s: float = Field(60, gt=0, le=600)

    # Where `yuremap setup` downloads from. {mesh} is a first-level mesh code, and {number} is 0 to 9.
    jshis_url: _HttpUrl = "https://www.j-shis.bosai.go.jp/map/JSHIS2/data/Z/V4/JAPAN/AMP/"
    jma_stations_url: _HttpUrl = "https://www.data.jma.go.jp/eqev/data/intens-st/stations.json"
    past_stations_url: _HttpUrl = "https://www.data.jma.go.jp/eqev/data/bulletin/data/shindo/code_p.zip"
    municipalities_url: Annotated[_HttpUrl, _holding("{number}")] = (
        "https://www.jma.go.jp/bosai/common/const/geojson/landslides_{number}.json"
    )
    wards_url: _HttpUrl = (
        "https://www.data.jma.go.jp/developer/gis/20241128_AreaInformationCity_quake_GIS.zip"
    )
    census_url: Annotated[_HttpUrl, _holding("{mesh}")] = (
        "https://www.e-stat.go.jp/gis/statmap-search/data?statsId=T001142&code={mesh}&downloadType=2"
    )
    usgs_vs30_url: _HttpUrl = (
        "https://prod-is-usgs-sb-prod-publish.s3.amazonaws.com"
        "/67be4ac3d34e8876fcbfbd89/vs30_mosaic_median_30c.tif"
    )

    @field_validator("read_keys")
    @classmethod
    def _only_read(cls, keys: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        if keys and not info.data.get("api_keys"):
            raise ValueError("needs YUREMAP_API_KEYS, without which anyone may change anything")
        if {*keys} & {*info.data.get("api_keys", ())}:
            raise ValueError("has a key that is also in YUREMAP_API_KEYS, which may change anything")
        return keys

    @field_validator("protect_reads")
    @classmethod
    def _has_keys(cls, protect: bool, info: ValidationInfo) -> bool:
        if protect and not info.data.get("api_keys"):
            raise ValueError("needs YUREMAP_API_KEYS")
        return protect

    @field_validator("webhook_secret")
    @classmethod
    def _can_sign(cls, secret: str | None, info: ValidationInfo) -> str | None:
        if secret is None and not info.data.get("webhook_urls"):
            return None
        try:
            encoded = (secret or "").removeprefix("whsec_").rstrip("=")
            size = len(base64.b64decode(encoded + "=" * (-len(encoded) % 4), validate=True))
        except ValueError:
            size = 0
        if size < 24:
            raise ValueError("webhooks need a secret: whsec_ and then 24 or more random bytes in base64")
        return secret

    @field_validator("trigger_region")
    @classmethod
    def _has_area(cls, region: _Region | None) -> _Region | None:
        if region is not None and (region[1] >= region[3] or region[0] == region[2]):
            raise ValueError("the order is west, south, east, north")
        return region

    def grids_dir_warnings(self) -> list[Message]:
        """Only the default folder may be absent. Maps are public, so the warning gives no whole path."""
        is_missing = "grids_dir" in self.model_fields_set and not self.grids_dir.is_dir()
        return [say("grids_folder_missing", folder=printable(self.grids_dir.name))] if is_missing else []

    def check_counts(self, stations: int, sites: int) -> None:
        limits = (("stations", stations, self.max_stations), ("sites", sites, self.max_sites))
        for name, count, limit in limits:
            if count > limit:
                raise LimitError(Problem(name, f"there are {count:,}, and the limit is {limit:,}"))


def unknown_variables() -> list[str]:
    """A sentence for each YUREMAP_ variable that is no setting. None quotes a value, which may be secret."""
    prefix, known, sentences = "YUREMAP_", [name.upper() for name in Settings.model_fields], []
    for variable in sorted(os.environ):
        name = variable.upper().removeprefix(prefix)
        if variable.upper().startswith(prefix) and name not in known:
            near = get_close_matches(name, known, n=1, cutoff=0.7)
            advice = f" Did you mean {prefix}{near[0]}?" if near else ""
            sentences.append(f"{printable(variable)} is not a setting, and has no effect.{advice}")
    return sentences


def load_settings(grids_dir: Path | None = None) -> Settings:
    """The settings in the environment. A `grids_dir` that is given outranks the variable."""
    try:
        settings = Settings() if grids_dir is None else Settings(grids_dir=grids_dir)
    except ValidationError as error:
        problems = []
        for item in error.errors():
            name = str(item["loc"][0])
            shown = quoted(item["input"]) if Settings.model_fields[name].repr else None
            message = item["msg"].removeprefix("Value error, ")
            problems.append(Problem(f"YUREMAP_{name.upper()}", message, shown))
        raise InputError(*problems) from None
    except SettingsError:
        raise InputError(Problem("YUREMAP_TRIGGER_OPTIONS", "must be a JSON object of options")) from None
    return settings
