"""Synthetic boring logs and mesh tables, and a way to run `yuremap grid`."""

import csv

import rasterio
from typer.testing import CliRunner

from yuremap.cli import app

STRATA = {
    "2.10": ("土質岩種区分", "土質岩種区分1"),
    "3.00": ("岩石土区分", "岩石土名"),
    "4.00": ("工学的地質区分名現場土質名", "工学的地質区分名現場土質名"),
}
JSHIS_HEADER = "#\n# VER. = 1.0\n# SYNTHETIC\n#\n# CODE, JCODE, AVS, ARV, AVS_EB, AVS_REF\n"


def grid(*arguments, answer=None):
    return CliRunner().invoke(app, ["grid", *map(str, arguments)], input=answer, catch_exceptions=False)


def values_at(path, *points):
    with rasterio.open(path) as raster:
        return [float(value[0]) for value in raster.sample(points)]


def report(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def written(path, *lines, encoding="utf-8"):
    path.write_text("\n".join(lines) + "\n", encoding=encoding)
    return path


def mesh_code(lon, lat, digits=10):
    """JIS X 0410, by the standard's own sequence of divisions."""
    p, a = divmod(lat * 60, 40)
    q, b = divmod(a, 5)
    r, c = divmod(b * 60, 30)
    s, d = divmod(c, 15)
    u, f = divmod(lon - 100, 1)
    v, g = divmod(f * 60, 7.5)
    w, h = divmod(g * 60, 45)
    x, i = divmod(h, 22.5)
    rest = q, v, r, w, s * 2 + x + 1, d // 7.5 * 2 + i // 11.25 + 1
    return (f"{p:02.0f}{u:02.0f}" + "".join(f"{digit:.0f}" for digit in rest))[:digits]


def boring_xml(version="3.00", soil="砂", blows=8, length=30, depth=30, datum="1", lat=35, extra=""):
    def element(tag, **fields):
        return f"<{tag}>" + "".join(f"<{tag}_{k}>{v}</{tag}_{k}>" for k, v in fields.items()) + f"</{tag}>"

    tag, name = STRATA[version]
    tests = "".join(
        element("標準貫入試験", 開始深度=z + 0.15, 合計打撃回数=blows, 合計貫入量=length)
        for z in range(1, depth)
    )
    return (
        '<?xml version="1.0" encoding="Shift_JIS"?><!DOCTYPE ボーリング情報 SYSTEM "BED0300.DTD">'
        f'<ボーリング情報 DTD_version="{version}"><ボーリング名>SYNTHETIC①</ボーリング名>'
        f"{element('経度', 度=135, 分=0, 秒=36)}"
        f"{element('緯度', 度=lat, 分=0, 秒=36)}<測地系>{datum}</測地系>"
        f"{element(tag, 下端深度=depth, **{name: soil})}{tests}{extra}</ボーリング情報>"
    )
