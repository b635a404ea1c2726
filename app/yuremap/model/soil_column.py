"""Level layers of soil over a half-space, and how soils soften with strain."""

from dataclasses import dataclass, field

from yuremap.messages import Message

MAX_LAYERS = 200
MAX_DEPTH_M = 3000.0


@dataclass(frozen=True)
class SoilLayer:
    """`vs` is in m/s, `density` in t/m3, and `damping` a ratio. What is None takes its usual value."""

    thickness_m: float
    vs: float
    density: float | None = None
    damping: float | None = None
    soil: str = ""


@dataclass(frozen=True)
class SoilColumn:
    """From the surface down. The last layer is the half-space, and is infinitely thick."""

    source: str
    layers: tuple[SoilLayer, ...]
    id: str = ""
    lon: float | None = None
    lat: float | None = None
    # What had to be assumed.
    notes: tuple[Message, ...] = field(default=(), compare=False)

    @property
    def depth_m(self) -> float:
        return sum(layer.thickness_m for layer in self.layers[:-1])


@dataclass(frozen=True)
class SoilCurve:
    """G / G0 and the damping ratio at rising shear strains. With no `soil`, it serves any soil."""

    soil: str
    strain: tuple[float, ...]
    modulus: tuple[float, ...]
    damping: tuple[float, ...]
