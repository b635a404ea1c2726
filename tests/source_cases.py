"""The real cases on which the finite source is scored, for its tests and its benchmark."""

import math
import re

import numpy as np

import yuremap
from yuremap.formats.request.assemble import read_request_and_records
from yuremap.model.frame import travel
from yuremap.settings import load_settings
from yuremap.source.asperities import find_asperities
from yuremap.source.inversion import fit_shares, fit_uniform
from yuremap.waveforms.motion import jma_intensity


def ridgecrest_inputs(data):
    lon, lat = travel(-117.599, 35.770, 139, 30)
    plane = {"lat": float(lat), "lon": float(lon), "top_km": 0, "length_km": 50, "width_km": 15}
    event = {"time": "2019-07-06T03:19:53.04Z", "lat": 35.770, "lon": -117.599, "depth_km": 8, "mw": 7.1}
    event |= {"type": "crustal", "fault": plane | {"strike": 319, "dip": 90}}
    return [{"event": event}, *sorted((data / "source" / "ridgecrest2019").glob("CI.*"))]


def ridgecrest(data, end_s=None):
    return find_asperities(
        *read_request_and_records(ridgecrest_inputs(data), {}, load_settings()), end_s=end_s
    )


def left_out_misfits(found):
    """For each station, the misfit of the asperities and of the uniform fault that the others give."""
    subfaults, rows = found.fitted.subfaults, []
    for hidden in found.envelopes:
        rest = [each for each in found.envelopes if each is not hidden]
        rows.append(
            (fit_shares(subfaults, rest)[0].misfit(hidden), fit_uniform(subfaults, rest).misfit(hidden))
        )
    return np.array(rows)


def kiknet_errors(data):
    """Surface intensity from each borehole component, less that of the surface's own."""
    import obspy

    folder = data / "source" / "kiknet-pairs"
    profiles = {"KSRH09": ([6, 4, 30, 32, 31], [90, 220, 440, 460, 530])}
    for block in re.split(r"\n\s*\n", (folder / "site_data.txt").read_text().strip()):
        lists = (re.search(rf"^{key} = \[([\d.,]+)", block, re.M)[1] for key in ("thick", "vs"))
        profiles[block.split()[0]] = [[float(n) for n in each.split(",")] for each in lists]
    errors = []
    for path in sorted(folder.glob("*1.MSEED")):
        below, above = (obspy.read(str(path).replace("1.MSEED", f"{n}.MSEED"))[0] for n in (1, 2))
        rate = below.stats.sampling_rate
        borehole, surface = (980.665 * (each.data - each.data.mean())[None] for each in (below, above))
        layers = [{"thickness": h, "vs": vs} for h, vs in zip(*profiles[path.name[:6]], strict=True)]
        up = yuremap.soil_response(
            borehole, rate_hz=rate, profile=layers, from_level="borehole", to_level="surface"
        )
        errors.append(jma_intensity(up["acceleration"], rate) - jma_intensity(surface, rate))
    return np.array(errors)


def pgv_errors(mw, km, seeds):
    """log10 of simulated over Si and Midorikawa's PGV, beside a vertical fault and beyond its ends."""
    length = 10 ** (0.5 * mw - 1.85)
    width, depth = min(length / 2, 18), 10
    top = max(depth - width / 2, 0)
    fault = {"length_km": length, "width_km": width, "strike": 0, "dip": 90}
    event = {"lat": 35, "lon": 135, "depth_km": depth, "mw": mw, "type": "crustal", "fault": fault}
    away = math.sqrt(km**2 - top**2)
    lon, lat = travel(135, 35, [90, 270, 0, 180], [away, away, away + length / 2, away + length / 2])
    sites = [{"lon": x, "lat": y} for x, y in zip(lon, lat, strict=True)]
    expected = 0.58 * mw + 0.0038 * depth - 1.29 - math.log10(km + 0.0028 * 10 ** (0.5 * mw)) - 0.002 * km
    runs = (yuremap.simulate({"event": event}, sites=sites, seed=seed)["motions"] for seed in range(seeds))
    return np.log10([[motion["pgv"] for motion in motions] for motions in runs]) - expected
