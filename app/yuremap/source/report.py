"""What an inversion and a simulation say about themselves, as plain JSON values."""

from collections.abc import Iterable

import numpy as np

from yuremap.messages import Message, reason_fields, warning_fields
from yuremap.model.arrays import Floats
from yuremap.model.event import Event
from yuremap.shaking.report import Json, number
from yuremap.source.asperities import Asperities
from yuremap.source.inversion import VELOCITIES_KM_S
from yuremap.source.simulation import Motion, Simulator
from yuremap.source.soil import Response
from yuremap.waveforms.motion import peak_velocity


def _event(event: Event) -> Json:
    return event.model_dump(mode="json", exclude_defaults=True, exclude=set(event.model_extra or ()))


def asperities_report(found: Asperities) -> Json:
    fitted, subfaults = found.fitted, found.fitted.subfaults

    def places(points: Floats) -> list[list[float]]:
        lon, lat = found.source.frame.unproject(points[:, 0], points[:, 1])
        return [
            [round(value, 5) for value in row] for row in np.column_stack([lon, lat, points[:, 2]]).tolist()
        ]

    cells = zip(
        places(subfaults.centres),
        fitted.shares,
        subfaults.areas,
        subfaults.segment,
        subfaults.corners,
        strict=True,
    )
    misfits = np.array([(fitted.misfit(each), found.uniform.misfit(each)) for each in found.envelopes])
    return {
        "rupture_velocity_km_s": fitted.rupture_velocity,
        "misfit": number(misfits[:, 0].mean(), 3),
        "uniform_misfit": number(misfits[:, 1].mean(), 3),
        "uniform_rupture_velocity_km_s": found.uniform.rupture_velocity,
        "end_s": round(found.end_s, 1),
        "azimuthal_gap_degrees": round(found.gap_degrees),
        "stations_used": len(found.envelopes),
        "stations_rejected": len(found.rejected),
        **warning_fields(found.warnings),
        "event": _event(found.event),
        "subfaults": [
            dict(zip(("lon", "lat", "depth_km"), centre, strict=True))
            | {
                "share": number(share),
                "area_km2": number(area),
                "segment": int(at),
                "corners": places(corners),
            }
            for centre, share, area, at, corners in cells
        ],
        "stations": [
            *(
                {"id": each.id, "lon": each.lon, "lat": each.lat, "status": "used"}
                | {"misfit": number(own, 3), "uniform_misfit": number(uniform, 3)}
                for each, (own, uniform) in zip(found.envelopes, misfits, strict=True)
            ),
            *({"id": name, "status": "rejected", **reason_fields([why])} for name, why in found.rejected),
        ],
        "velocities": [
            {"km_s": velocity, "objective": number(objective, 4)}
            for velocity, objective in zip(VELOCITIES_KM_S, found.objectives, strict=True)
        ],
    }


def response_report(response: Response) -> Json:
    return {
        "method": "equivalent_linear" if response.iterations else "linear",
        "converged": response.converged,
        "iterations": response.iterations,
        "peak_strain": response.peak_strain and number(response.peak_strain, 3),
    }


def simulation_report(simulator: Simulator, motions: Iterable[Motion], warnings: Iterable[Message]) -> Json:
    return {
        "synthetic": True,
        "seed": int(simulator.seed),
        "rupture_velocity_km_s": simulator.radiation.rupture_velocity,
        **warning_fields(warnings),
        "motions": [_motion(motion) for motion in motions],
    }


def _motion(motion: Motion) -> Json:
    record, site = motion.record, motion.site
    gal = np.array(list(record.components.values()), dtype=float)
    return {
        "id": record.sensor.id,
        "site": site.id,
        "lat": site.lat,
        "lon": site.lon,
        "level": motion.level,
        "distance_km": number(motion.distance_km, 4),
        "rate_hz": record.rate,
        "pga": number(np.abs(gal).max(), 4),
        "pgv": number(peak_velocity(gal, record.rate), 4),
        "scale": motion.scale and number(motion.scale, 4),
        "soil": motion.response and response_report(motion.response),
    }
