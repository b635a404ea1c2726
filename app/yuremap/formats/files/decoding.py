"""Bytes to text, in whichever encoding a file was saved."""

import codecs
import re
from contextlib import suppress

from yuremap.messages import Message, say
from yuremap.model.errors import InputError, Problem
from yuremap.model.text import quoted

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_ENCODINGS = re.compile(r"utf-(8|16|32).*|ascii|cp\d+|iso8859-\d+|iso2022_jp|euc_.*|gb.*|big5|koi8.*|mac-.*")
_SAMPLE = 2**20
# Western accents read as cp932 give lone kanji inside Latin words; Japanese does not.
_JAPANESE = re.compile(r"[　-鿿！-～]{2}|(?<![A-Za-z])[　-鿿！-～](?![A-Za-z])|[ｦ-ﾟ]{3}")
# Chinese, Korean and Cyrillic can decode as kanji, but not as these.
_SURELY_JAPANESE = re.compile(r"緯度|震度|観測|速度|[市町村弱強]")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_RESAVE = "save it as UTF-8, or name its encoding in the option encoding"


def decode(
    content: bytes,
    name: str,
    *,
    encoding: str | None = None,
    declared: str | None = None,
    notes: list[Message] | None = None,
) -> str:
    """The text of a file, without its byte-order mark.

    A mark or valid UTF-8 settles it. Then come `encoding`, which the user chose, and `declared`, which is
    the file's own and often wrong word. A doubtful guess is added to `notes`.

    >>> decode("震度①".encode("cp932"), "a.csv", declared="UTF-8")
    '震度①'
    """
    marked = next((codec for mark, codec in _MARKS if content.startswith(mark)), None) or _wide(content)
    if marked is None and content.isascii() and b"\x1b$B" in content:
        marked = "iso2022_jp"
    text = _attempt(content, marked or "utf-8")
    if text is None and marked is None:
        text = _legacy(content, name, encoding, declared, [] if notes is None else notes)
    if text is None:
        raise InputError(Problem(name, f"is not valid {marked or encoding or 'UTF-8 or cp932'}; {_RESAVE}"))
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if len(_CONTROL.findall(text, 0, 4096)) > min(len(text), 4096) / 50:
        raise InputError(Problem(name, "is not a text file"))
    # Fixed-width exports pad with NUL.
    return text.replace("\x00", " ")


def codec_name(encoding: str) -> str:
    """Python's name for a text encoding. Shift_JIS means cp932, as it does on Windows."""
    with suppress(LookupError, ValueError):
        codec = codecs.lookup(encoding.lower().replace("windows-31j", "cp932")).name
        if codec.startswith("shift_jis"):
            return "cp932"
        if _ENCODINGS.fullmatch(codec):
            return codec
    raise ValueError(f"{quoted(encoding)} is not an encoding such as utf-8, cp932 or cp1252")


def _attempt(content: bytes, codec: str) -> str | None:
    try:
        return content.decode(codec)
    except UnicodeError:
        return None


def _wide(content: bytes) -> str | None:
    """UTF-16 without a mark shows in the zero bytes of its digits and separators."""
    head = content[:4096].rstrip(b"\x00")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) <= max(len(head) // 16, 2 * min(even, odd)):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _legacy(
    content: bytes, name: str, encoding: str | None, declared: str | None, notes: list[Message]
) -> str | None:
    if encoding is not None:
        return _attempt(content, codec_name(encoding))
    mended = content.decode("utf-8", "replace")
    if len(re.findall(r"[^\x00-\x7f]", mended[:_SAMPLE])) > 4 * mended.count("\ufffd"):
        notes.append(say("stray_bytes", file=name))
        return mended
    readings = [text for codec in ("cp932", "euc_jp") if (text := _attempt(content, codec)) is not None]
    japanese = max(readings, key=_everyday_characters, default=None)
    with suppress(ValueError):
        codec = codec_name(declared or "utf-8")
        if codec in ("cp932", "euc_jp") and japanese is not None:
            return japanese
        western = codec in ("iso8859-1", "cp1252") and not (japanese and _everyday_characters(japanese) > 8)
        if western or not codec.startswith(("utf", "iso8859-1", "cp1252")):
            return content.decode(codec)
    if japanese is not None and _JAPANESE.search(japanese, 0, _SAMPLE):
        if not _SURELY_JAPANESE.search(japanese, 0, _SAMPLE):
            notes.append(say("encoding_guessed_japanese", file=name))
        return japanese
    # Runs of high bytes are some other script, or damaged Japanese.
    if re.search(rb"[\x80-\xff]{4}", content) or (text := _attempt(content, "cp1252")) is None:
        return None
    notes.append(say("encoding_guessed_western", file=name))
    return text


def _everyday_characters(text: str) -> int:
    """How many kana and first-level kanji there are. A wrong decoding gives rare ones."""
    return sum(
        b"\x81\x40" <= character.encode("cp932", "ignore") <= b"\x98\x72"
        for character in re.findall(r"[　-鿿]", text[:_SAMPLE])[:2000]
    )
