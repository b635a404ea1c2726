"""The catalogue against the source: every code that is said has words in both languages, and no others."""

import ast
import re
from collections import Counter
from pathlib import Path
from string import Formatter

import pytest

import yuremap
from yuremap.messages import as_message, first_few, say, stored_warnings, warning_fields
from yuremap.messages.message import LEVELS
from yuremap.messages.wording import catalogue, topics

SAID = [
    (f"{path.name}:{node.lineno}", node)
    for path in Path(yuremap.__file__).parent.rglob("*.py")
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
    if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "say"
]
JAPANESE = re.compile("[ぁ-んァ-ヶ一-鿿]")
# Two words in a row are a phrase. One may be a unit, an option or a file's name.
ENGLISH = re.compile(r"\b[A-Za-z][a-z]+ [a-z]{2,}\b")


def placeholders(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def fixed_words(text):
    """Without placeholders, and without commands, which stand in backticks."""
    return re.sub("`.*?`", "", "|".join(words for words, *_ in Formatter().parse(text)))


def faults_of(entry):
    if entry.keys() != {"level", "en", "ja"} or entry["level"] not in LEVELS:
        return "it needs a level, en and ja"
    if not JAPANESE.search(entry["ja"]) and re.search("[a-z]", fixed_words(entry["en"])):
        return "ja is not Japanese"
    if ENGLISH.search(fixed_words(entry["ja"])):
        return "ja holds English"
    return None if placeholders(entry["en"]) == placeholders(entry["ja"]) else "the placeholders differ"


def test_every_code_has_a_level_and_both_languages():
    assert {code: fault for code, entry in catalogue().items() if (fault := faults_of(entry))} == {}


@pytest.mark.parametrize(
    "ja", [None, "", "No fault: {name}", "断層 was not given {name}", "断層がありません"]
)
def test_a_missing_or_partial_translation_is_a_fault(ja):
    assert faults_of({"level": "info", "en": "No fault: {name}"} | ({} if ja is None else {"ja": ja}))


def test_no_code_stands_in_two_files():
    counts = Counter(code for entries in topics().values() for code in entries)
    assert [code for code, count in counts.items() if count > 1] == []


def test_the_source_says_every_code_and_no_other_with_its_parameters():
    assert [where for where, call in SAID if not isinstance(call.args[0], ast.Constant)] == []
    assert {call.args[0].value for _, call in SAID} == catalogue().keys()
    wrong = [
        where
        for where, call in SAID
        if not placeholders(catalogue()[call.args[0].value]["en"]) <= {each.arg for each in call.keywords}
    ]
    assert wrong == []


def test_a_nested_message_and_a_term_follow_the_language():
    message = say("field_unreadable", field="pgv", value="'{x}'", why=say("not_a_number"))
    assert (message.en, message.ja) == ("pgv '{x}' is not a number", "最大速度 '{x}'：数値ではありません")
    assert as_message(message.details).details == message.details


def test_a_result_lists_each_warning_once_and_the_gravest_first():
    routine = as_message({"code": "a", "level": "info", "en": "Routine.", "ja": "通常。", "params": {}})
    grave = as_message({"code": "b", "level": "critical", "en": "Grave.", "ja": "重大。", "params": {}})
    odd = say("unknown_fields", where="event", names=first_few(["x"]))
    fields = warning_fields([routine, odd, grave, routine])
    assert fields["warnings"] == ["Grave.", "Unknown fields of the event were ignored: x.", "Routine."]
    assert [each["en"] for each in fields["warning_details"]] == fields["warnings"]
    assert [each.ja for each in stored_warnings({"warnings": ["From release 1."]})] == ["From release 1."]
