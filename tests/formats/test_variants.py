"""Four kinds of synthetic table, saved in random mixes of the ordinary ways."""

import random

import pytest

from samples import fields, read_beside_event
from yuremap.formats.exposure.assets import read_assets
from yuremap.formats.exposure.population import read_population
from yuremap.formats.files.document import Content, Document
from yuremap.formats.files.reading import Reading
from yuremap.formats.ground.log_table import read_log_table
from yuremap.model.errors import InputError

FULL_WIDTH = str.maketrans("0123456789.", "０１２３４５６７８９．")


def places(content):
    assets = read_assets(Content(Document("a", content), Reading()), 10)
    return repr(
        (assets.names, assets.lat.tolist(), assets.lon.tolist(), assets.avs30.tolist(), assets.problems)
    )


def people(content):
    (found,) = read_population(Document("a", content), [])
    return found.lon.tolist(), found.lat.tolist(), found.count.tolist()


TABLES = {
    "stations": (
        lambda content: fields(read_beside_event(content)),
        "観測点名,緯度,経度,最大速度(cm/s),計測震度 本町,35.12,135.25,12.5,5.2 港,35.31,135.52,,3.9",
    ),
    "places": (places, "名称,緯度,経度,AVS30 本町,35.12,135.25,250 港,35.31,135.52,"),
    "boreholes": (
        lambda content: [(log.lon, log.lat, log.tests) for log in read_log_table(content, "a")],
        "孔番,緯度,経度,深度,N値 甲,35.12,135.25,1.15,4 甲,35.12,135.25,2.15, 甲,35.12,135.25,3.15,12",
    ),
    "census": (people, "KEY_CODE,人口 523540001,100 523540002, 523540003,1250"),
}


def variant(table, choose):
    digits, missing = choose([{}, FULL_WIDTH]), choose(["", "-", "NA", "欠測", "*"])
    separator, quote = choose(",\t;"), choose(["", '"'])
    header, *rows = (line.split(",") for line in table.split())
    rows = [[cell.translate(digits) or missing for cell in row] for row in rows]
    lines = [separator.join(quote + cell + quote for cell in row) for row in (header, *rows)]
    text = choose(["\n", "\r\n"]).join([*choose([[], ["架空市の調査結果"], ["# 合成", ""]]), *lines, ""])
    return text.encode(choose(["utf-8", "utf-8-sig", "utf-16", "cp932", "euc_jp"]))


@pytest.mark.parametrize("kind", TABLES)
def test_ordinary_variants_read_as_the_clean_table(kind):
    (read, table), choose = TABLES[kind], random.Random(19).choice
    clean = read(table.replace(" ", "\n").encode())
    assert clean
    for _ in range(40):
        content = variant(table, choose)
        assert read(content) == clean, content


def test_a_census_that_went_through_a_spreadsheet():
    assert people(b"mesh,population\n523540001.0,100\nTotal,100\n")[2] == [100]
    assert people(b"mesh;population\n523540001;1.250\n523540002;0.5\n")[2] == [1.25, 0.5]
    with pytest.raises(InputError, match="thousands mark"):
        people(b"mesh;population\n523540001;1.250\n523540002;7\n")
