"""Bytes to text: the one place where input is decoded."""

import codecs
import logging
import re
import unicodedata
from itertools import islice, pairwise, product

from shopwright.models.core.errors import InputError, shown

# UTF-32 first, since its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
# A table has too few words for a statistical guess, but its letters are those of one language.
_ALPHABETS = {
    "cp1252": ["äöüßé", "àâçéèêëîïôœùûü", "áéíóúñü", "àèéìòù", "áàâãçéêíóôõú", "æøåäöé", "äöšž"],
    "cp1250": ["áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ"],
    "cp1254": ["çğ\u0131öşüâîû"],
    "cp1257": ["ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"],
    "cp850": ["äöüßé", "àâçéèêëîïôùûü", "áéíóúñü"],
    "cp852": ["áčďéěíňóřšťúůýž", "ąćęłńóśźż"],
    "mac_roman": ["äöüßé", "àâçéèêëîïôœùûü", "áéíóúñü"],
}
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]
# What Central European letters look like in the Western page, where no Western word has them.
_UNLIKELY = re.compile(
    r"[aeouy][èìøùæò]|\bè\w|\w[^\w\s\x00-\x7f\u2019\u2013\u2014]\w|[³¹¿]\w|\w[³¹]", re.IGNORECASE
)
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,30}+[\x80-\xff][@-{\x80-\xff]{0,60}")
_CHINESE = ("床", "机", "工件", "加工")
_SAMPLE = 2000

_log = logging.getLogger("shopwright")


def decode(data: bytes, encoding: str | None = None) -> str:
    """The text, with Unix line ends. A legacy code page is guessed, and the guess is logged."""
    chosen = encoding or _marked(data)
    text = _decoded(data, chosen) if chosen else _unmarked(data)
    if "\0" in text:
        raise InputError("expected JSON, a table or benchmark text, but this is a binary file")
    return re.sub("\r\r?\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def _decoded(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line}: this is not {encoding} text") from None
    except (LookupError, ValueError, TypeError):
        raise InputError(f"expected an encoding such as cp1250, got {shown(encoding)}") from None


def _marked(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 still shows in the zero halves of its characters.
    even, odd = data[:200:2].count(0), data[1:200:2].count(0)
    if max(even, odd) > max(1, 4 * min(even, odd), len(data[:200]) // 8):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _unmarked(data: bytes) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    if b"\0" in data:
        return "\0"
    lenient = data.decode("utf-8", "replace")
    damaged = lenient.count("\ufffd")
    if len(lenient) - len(lenient.encode("ascii", "ignore")) - damaged > damaged:
        raise InputError(f"line {line}: the rest of the file is UTF-8, but this line is not")
    found = islice(_FOREIGN_WORD.finditer(data), _SAMPLE)
    words = list(dict.fromkeys(word[0] for word in found))
    encodings = _likely_encodings(b" ".join(words), data)
    best, *others = encodings or ["latin-1"]
    text = data.decode(best, "replace")
    differences = (
        (word, other)
        for other, word in product(others, words)
        if word.decode(other, "replace") != word.decode(best, "replace")
    )
    word, other = next(differences, (words[0], None))
    choice = (
        f"if {shown(word.decode(other))} is meant, use --encoding {other}"
        if other
        else "if that is wrong, use --encoding"
    )
    example = shown(word.decode(best, "replace"))
    _log.warning(f"Line {line} is not UTF-8. It is read as {best}, as in {example}; {choice}.")
    return text


def _likely_encodings(words: bytes, data: bytes) -> list[str]:
    """The code pages that make sense of the words, the likeliest first."""
    scores = {}
    for encoding, alphabets in _ALPHABETS.items():
        text = words.decode(encoding, "replace")
        letters = {c for c in text.lower() if not c.isascii() and c.isalpha() and c not in "µºª"}
        is_damaged = "\ufffd" in text or any(unicodedata.category(c) == "Cc" for c in text)
        if not is_damaged and not re.search(r"[^\x00-\x7f]{4}", text):
            strays = min(len(letters.difference(alphabet)) for alphabet in alphabets)
            capitals = sum(
                a.islower() and b.isupper() and not b.isascii() for a, b in pairwise(text)
            )
            scores[encoding] = capitals + 2 * len(_UNLIKELY.findall(text)) + min(strays, 2) / 2
    if scores and not (_is_chinese(words) and not re.search(b"[A-Za-z][\x80-\xff]{2}[a-z]", words)):
        least = min(scores.values())
        return sorted((e for e in scores if scores[e] <= least + 1), key=scores.__getitem__)
    import charset_normalizer

    matches = charset_normalizer.from_bytes(b" ".join([words] * 3), cp_isolation=_OTHER_SCRIPTS)
    found = dict.fromkeys(["gb18030"] * _is_chinese(words) + [m.encoding for m in matches])
    return [name for name in found if "\ufffd" not in data.decode(name, "replace")]


def _is_chinese(words: bytes) -> bool:
    """The common Chinese characters have the bytes of all Korean syllables, and as many more."""
    pairs = re.findall(rb"[\x80-\xff].?", words, re.DOTALL)
    letters = [pair for pair in pairs if pair[0] not in (0xA1, 0xA3)]
    common = [pair for pair in letters if re.fullmatch(rb"[\xb0-\xd7][\xa1-\xfe]", pair)]
    if not all(pair[1:] >= b"\xa1" for pair in pairs) or len(common) <= 0.7 * len(letters):
        return False
    is_korean = all(pair[0] <= 0xC8 for pair in letters)
    return not is_korean or any(word in words.decode("gb18030", "replace") for word in _CHINESE)
