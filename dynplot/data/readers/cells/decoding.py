"""Bytes to text."""

import codecs
import re
import unicodedata

from dynplot.core.errors import InputError
from dynplot.core.messages import Message, remark
from dynplot.core.options.reading import Reading

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WIDE_SHARE, _CONTROL_SHARE, _LOW_HANZI_SHARE = 0.7, 0.02, 0.2  # of the bytes
_ASCII, _A_GRAVE, _LAST_EARLY_LEAD = bytes(range(0x80)), 0xC0, 0xC8
_STRAY = "[\udc80-\udcff]"
_HARD_SPACE = r"(?<!\d)\xa0|\xa0(?!\d{3})"  # but for one that groups thousands
# No doubled first consonant, a common vowel, and at most a common last consonant.
_USUAL_SYLLABLE = re.compile(
    "[^\u1101\u1104\u1108\u110a\u110d][^\u1163\u1164\u116b\u1170][\u11a8\u11ab\u11af\u11b7\u11b8\u11bc]?"
)
_USUAL_SHARE = 0.76
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "gb18030", "cp932", "cp949", "big5"]


def decode(content: bytes, options: Reading, said: list[Message]) -> str:
    encoding = options.encoding or _wide_encoding(content)
    try:
        text = content.decode(encoding or "utf-8", "replace" if encoding and not options.encoding else "strict")
    except UnicodeError as error:
        if encoding:
            raise InputError(
                f"is not in the encoding {encoding} ({error}). Drop --encoding, or give another", options=("encoding",)
            ) from None
        _refuse_binary(content[:4096].decode("latin-1"))
        text = _not_quite_utf8(content, said)
    _refuse_binary(text[:4096])
    text = re.sub(_HARD_SPACE, " ", text) if "\xa0" in text else text
    return text.replace("\0", "").replace("\ufeff", "").rstrip("\x1a")


def _not_quite_utf8(content: bytes, said: list[Message]) -> str:
    text = content.decode("utf-8", "surrogateescape")
    head = text[:1_000_000]
    in_utf8, strays = re.findall("[\x80-\u052f\u2000-\u2bff\ufeff]", head), re.findall(_STRAY, head)
    if len(in_utf8) > len(strays):  # edited in two programs
        return re.sub(_STRAY, lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), text)
    encoding = _code_page(content)
    words = f"the text is not UTF-8, and is read as {encoding} (--encoding changes that)"
    said.append(remark("encoding", words, "encoding"))
    return content.removeprefix(codecs.BOM_UTF8).decode(encoding, "replace")


def _wide_encoding(content: bytes) -> str | None:
    if marked := next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None):
        return marked
    even, odd = content[0:400:2], content[1:400:2]
    if odd.count(0) > _WIDE_SHARE * len(odd) and 0 not in even:
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > _WIDE_SHARE * len(even) and 0 not in odd else None


def _refuse_binary(head: str) -> None:
    if len(re.findall(r"[\x01-\x08\x0e-\x19\x1c-\x1f]", head)) > _CONTROL_SHARE * len(head) + 1:
        raise InputError(
            "is not text or a format that dynplot reads. Unpack it, export it as CSV, or name its --format",
            options=("format",),
        )


def _code_page(content: bytes) -> str:
    """Guesses the legacy encoding from the lines that are not ASCII, which in a table of numbers are few."""
    telling = b"\n".join([line for line in content[:1_000_000].splitlines() if not line.isascii()][:200])
    if re.fullmatch(rb"(?:[\x00-\x7f]|[\xa0\xb0\xb2\xb3\xb5\xb7](?![\x80-\xff]))*", telling):  # °, ², µ and the like
        return "cp1252"
    for encoding in ("cp932", "gb18030", "cp949"):  # too few letters for statistics, but a degree sign or kana tells
        text = telling.decode(encoding, "replace")
        if "\ufffd" not in text and re.search("°[CF]|℃" + "|[ぁ-ヺ]{2}" * (encoding == "cp932"), text):
            return encoding
    if re.fullmatch(rb"(?:[\x00-\x7f]|(?:[\xb0-\xd7][\xa1-\xfe]){2,})*", telling) and _reads_as_hanzi(telling):
        return "gb18030"
    from charset_normalizer import from_bytes

    best = from_bytes(telling, cp_isolation=_CODE_PAGES).best()
    if best and best.encoding == "cp949" and not _reads_as_hangul(telling):
        return "cp949" if "\ufffd" in telling.decode("gb18030", "replace") else "gb18030"
    return best.encoding if best else "cp1252"


def _reads_as_hangul(telling: bytes) -> bool:
    """Chinese in GBK decodes as Korean too, but into syllables with sounds that real words seldom have."""
    letters = [each for each in telling.decode("cp949", "replace") if each.isalpha() and not each.isascii()]
    usual = sum(bool(_USUAL_SYLLABLE.fullmatch(unicodedata.normalize("NFD", each))) for each in letters)
    return usual >= _USUAL_SHARE * len(letters)


def encoding_of(head: bytes, options: Reading) -> str:
    """The encoding of a file that is read in parts, judged by its opening alone."""
    if encoding := options.encoding or _wide_encoding(head):
        return encoding
    return "cp1252" if "\ufffd" in head.decode("utf-8", "replace")[:-3] else "utf-8-sig"


def opening_text(head: bytes, options: Reading) -> str:
    return head.decode(encoding_of(head, options), "replace")


def _reads_as_hanzi(telling: bytes) -> bool:
    """Words in the commonest Chinese characters. Cyrillic has such bytes only in capitals, and few of those below À."""
    high = telling.translate(None, _ASCII)
    return (
        sum(byte < _A_GRAVE for byte in high) > _LOW_HANZI_SHARE * len(high)
        and "\ufffd" not in telling.decode("gb2312", "replace")
        and any(byte > _LAST_EARLY_LEAD for byte in high[::2])
    )
