"""Synthetic waveforms, and files that hold them."""

import numpy as np

RATE = 100.0
GAL_PER_COUNT = 3920 / 6182761


def shaking(seed=0, seconds=40, peak=100.0):
    """NS, EW and UD in gal: smoothed noise under an earthquake's envelope."""
    time = np.arange(round(seconds * RATE)) / RATE
    noise = np.random.default_rng(seed).normal(size=(3, len(time)))
    smooth = np.array([np.convolve(row, np.hanning(9), "same") for row in noise])
    rise = np.maximum(time - 5, 0) / (seconds / 12)
    gal = smooth * (rise**2 * np.exp(-2 * rise) + 1e-4)
    gal -= gal.mean(axis=1, keepdims=True)
    return gal * peak / np.abs(gal[:2]).max()


def knet_text(gal, direction, code="SYN001", lat=36.1, minute=0, mj=6.5):
    counts = np.round(gal / GAL_PER_COUNT).astype(int) + 5000
    header = {
        "Origin Time": f"2030/01/01 12:{minute:02}:00",
        "Lat.": 36.0,
        "Long.": 138.0,
        "Depth. (km)": 10,
        "Mag.": mj,
        "Station Code": code,
        "Station Lat.": lat,
        "Station Long.": 138.125,
        "Station Height(m)": 10,
        "Record Time": f"2030/01/01 12:{minute:02}:20",
        "Sampling Freq(Hz)": "100Hz",
        "Duration Time(s)": round(len(gal) / RATE),
        "Dir.": direction,
        "Scale Factor": "3920(gal)/6182761",
        "Max. Acc. (gal)": f"{np.abs(counts - counts.mean()).max() * GAL_PER_COUNT:.3f}",
        "Last Correction": "2030/01/01 12:00:05",
        "Memo.": "synthetic",
    }
    rows = ("%8d " * 8 + "\n") * (len(counts) // 8) % tuple(counts.tolist())
    return "".join(f"{label:18}{value}\n" for label, value in header.items()) + rows


def write_knet(folder, gal, code="SYN001", directions=("N-S", "E-W", "U-D"), **header):
    folder.mkdir(exist_ok=True)
    for row, direction in zip(gal, directions, strict=False):
        name = f"{code}{header.get('minute', '')}.{direction.replace('-', '')}"
        (folder / name).write_text(knet_text(row, direction, code, **header))
    return folder


def layer_response(hertz, thickness=25.0, vs=200.0):
    """A damped soil layer on rock of five times its impedance. It resonates at 4 thickness / vs seconds."""
    phase = 2 * np.pi * hertz * thickness / (vs * (1 + 0.03j))
    return 1 / (np.cos(phase) + 0.2j * np.sin(phase))


def microtremors(seed, soil=False):
    noise = np.random.default_rng(seed).normal(size=(3, 8 * 4096))
    if soil:
        noise[:2] = np.fft.irfft(np.fft.rfft(noise[:2]) * layer_response(np.fft.rfftfreq(8 * 4096, 1 / RATE)))
    return noise


def as_stream(rows, band="HN", **stats):
    import obspy

    stats = {
        "network": "XX",
        "station": "SYN",
        "sampling_rate": RATE,
        "starttime": "2030-01-01T03:00:05",
    } | stats
    traces = zip(rows.astype(np.float32), "NEZ", strict=True)
    return obspy.Stream([obspy.Trace(row, stats | {"channel": band + axis}) for row, axis in traces])
