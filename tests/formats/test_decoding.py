import pytest

from yuremap.formats.files.decoding import decode
from yuremap.formats.files.safe_xml import parse_xml
from yuremap.model.errors import InputError, LimitError

JAPANESE = "観測点,緯度,経度,震度\n輪島市鳳至町,37.4,136.9,6強\n"


@pytest.mark.parametrize(
    "codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp932", "euc_jp"]
)
def test_japanese_is_found_in_any_encoding(codec):
    assert decode(JAPANESE.encode(codec), "a.csv") == JAPANESE


@pytest.mark.parametrize("text", ["id,intensity\nA,5弱\n", "id,name\nA,ﾜｼﾞﾏ\n", "id,name\nA,髙岡①\n"])
def test_a_little_cp932_is_enough(text):
    assert decode(text.encode("cp932"), "a.csv") == text


@pytest.mark.parametrize("text", ["name,lat\nMontréal,35°30'\n", "pga (m/s²)\n1\n", "name\nZürich\n"])
def test_a_western_code_page_is_a_reported_guess(text):
    notes = []
    assert decode(text.encode("cp1252"), "a.csv", notes=notes) == text
    assert "Windows-1252" in notes[0].en


def test_another_script_needs_its_encoding_named():
    content = "name\nЮжно-Сахалинск яяя\n".encode("cp1251")
    with pytest.raises(InputError, match="encoding"):
        decode(content, "a.csv")
    assert "Южно" in decode(content, "a.csv", encoding="cp1251")


@pytest.mark.parametrize("declared", ["Shift_JIS", "UTF-8", "UTF-16", "nonsense"])
@pytest.mark.parametrize("codec", ["utf-8", "cp932", "utf-16"])
def test_xml_is_read_whatever_it_declares(declared, codec):
    text = (
        f'\n<?xml version="1.0" encoding="{declared}"?><!DOCTYPE 柱状図 SYSTEM "a.dtd"><柱状図>砂①</柱状図>'
    )
    assert parse_xml(text.encode(codec), "a.xml").text == "砂①"


def test_an_inline_dtd_is_passed_over():
    root = parse_xml(b'<!DOCTYPE a [<!ELEMENT a EMPTY><!ATTLIST a b CDATA "x">]><a c="1"/>', "a.xml")
    assert root.attrib == {"c": "1"}


def test_entities_are_refused(tmp_path):
    (tmp_path / "other").write_text("text")
    for entity in ('"text"', f'SYSTEM "{(tmp_path / "other").as_uri()}"'):
        with pytest.raises(InputError, match="entities"):
            parse_xml(f"<!DOCTYPE a [<!ENTITY e {entity}>]><a>&e;</a>".encode(), "a.xml")


def test_broken_and_deep_xml_are_refused():
    with pytest.raises(InputError, match=r"a\.xml, line 3"):
        parse_xml(b'<?xml version="1.0"?>\n<a>\n</b>', "a.xml")
    with pytest.raises(LimitError):
        parse_xml(b"<a>" * 101 + b"</a>" * 101, "a.xml")


def test_doubtful_readings_are_reported():
    notes = []
    assert decode(JAPANESE.encode() + b"\x96", "a.csv", notes=notes) == JAPANESE + "\ufffd"
    decode("name\n北京\n".encode("gbk"), "b.csv", notes=notes)
    decode(JAPANESE.encode("cp932"), "c.csv", notes=notes)
    assert [note.en[:5] for note in notes] == ["a.csv", "b.csv"]
