"""One cell as a date, as far as it can be told without seeing the rest of its column."""

import re
from datetime import date, datetime, timedelta
from typing import NamedTuple

from portfolios.domain.periods import Frequency
from portfolios.readers.cells.numerals import PLAIN_CHARACTERS
from portfolios.readers.cells.words import MONTHS, unaccented

YEARS = range(1700, 2101)
_SERIAL_ZERO = date(1899, 12, 30)
_UNIX_ZERO = datetime(1970, 1, 1)
_TIME = re.compile(
    r"(?:t|[\s,;_]+)(\d\d?):(\d\d)(?::\d\d(?:[.,]\d+)?)?\s*([ap]\.?m\.?)?"
    r"\s*(z|utc|gmt|[a-z]{1,3}t)?\s*(?:([-+])(\d\d?):?(\d\d)?)?$"
)
_DOTTED_TIME = re.compile(r"(?<=[-/.\d]{5}) (\d\d?)\.(\d\d)\.\d\d$")
# A page holds a long and a short form for wide and narrow screens, and copying takes both.
_TWICE = re.compile(r"(\D+\d\d?, \d{4}) ?(\D+\d\d?, \d{4})")
_WEEKDAY = re.compile(
    r"^(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?|mo|di|mi|do|fr|sa|so"
    r"|[a-z]+(?:tag|dag|di)|mittwoch|dimanche|lunes|martes|miercoles|jueves|viernes)\b[.,]*\s+"
)
_FILLER = re.compile(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:de|del|of|г)\b")
_THREE_NUMBERS = re.compile(r"(\d{1,4})([-/. ]) ?(\d\d?)\2 ?(\d{1,4})\.?", re.ASCII)
_YEAR_MONTH = re.compile(r"(\d{4})(?:[-/: ]|[- ]?m)(\d\d?)|(\d\d?)[-/ ](\d{4})", re.ASCII)
_QUARTER = r"(?:[qtk]([1-4])|([1-4])\.? ?(?:q|t|quartal|quarter))"
_QUARTER_FIRST = re.compile(rf"{_QUARTER}[-/' ]*(\d{{4}}|\d\d)", re.ASCII)
_QUARTER_LAST = re.compile(rf"(\d{{4}}|\d\d)[-/: ]*{_QUARTER}", re.ASCII)
# The year before the first of each Japanese era.
_ERAS = {"s": 1925, "昭和": 1925, "h": 1988, "平成": 1988, "r": 2018, "令和": 2018}
_ERA_DATE = re.compile(rf"({'|'.join(_ERAS)}) ?([0-9][0-9]?|元)([-./])([0-9]+)\3([0-9]+)")
# Taiwan counts its years from 1912.
_TAIWANESE_DATE = re.compile(r"(1[0-4]\d)/(\d\d)/(\d\d)", re.ASCII)
# Statistics programs allow no header to start with a digit.
_PREFIX = re.compile(r"^(?:x|yr?|[fc]y ?)(?=(?:19|20)\d\d(?:$|[._-]\d))|^x(?=\d\d?\.\d\d?\.\d)")


class Stamp(NamedTuple):
    """Three numbers: year, month and day, unless the order is open. They may be no real date."""

    first: int
    second: int
    third: int
    precision: Frequency = Frequency.DAILY
    # As in 01/02/2024: the numbers are in the order written.
    open_order: bool = False
    # The cell could as well be a plain number, like 202403 or 45382.
    bare: bool = False
    # The minute of the day and the minutes ahead of UTC, for a time with a known offset.
    clock: tuple[int, int] | None = None


def stamp_of(cell: str) -> Stamp | None:
    if not 4 <= len(cell) <= 60:
        return None
    text = cell
    if not text.isascii():
        text = re.sub(r"[年月년월] ?", "-", text.translate(PLAIN_CHARACTERS)).rstrip("日일-")
    text = _PREFIX.sub("", unaccented(text).strip("'* "))
    if re.fullmatch(r"-?\d+(?:[.,]\d+)?", text, re.ASCII):
        return _from_number(text)
    text = _DOTTED_TIME.sub(r" \1:\2", text)
    if (twice := _TWICE.fullmatch(text)) and (stamp := _from_words(twice[1])):
        return stamp if stamp == _from_words(twice[2]) else None
    clock = None
    if ":" in text and (time := _TIME.search(text)):
        text, clock = text[: time.start()], _clock(time)
    stamp = _from_digits(text) or _from_words(text)
    return stamp._replace(clock=clock) if stamp and clock else stamp


def _clock(time: re.Match[str]) -> tuple[int, int] | None:
    hour, minute, half, zone, sign, hours, minutes = time.groups("")
    if not sign and zone not in ("z", "utc", "gmt"):
        return None
    of_day = int(hour) % 12 + 12 * half.startswith("p") if half else int(hour)
    offset = int(hours or 0) * 60 + int(minutes or 0)
    return of_day * 60 + int(minute), -offset if sign == "-" else offset


def _from_number(text: str) -> Stamp | None:
    whole, _, decimals = text.replace(",", ".").partition(".")
    number, size = int(whole), len(whole.lstrip("-"))
    is_whole = not decimals.strip("0")
    if is_whole and size in (9, 10, 12, 13):
        moment = _UNIX_ZERO + timedelta(seconds=number // 1000 if size > 10 else number)
        clock = (moment.hour * 60 + moment.minute, 0)
        return Stamp(moment.year, moment.month, moment.day, bare=True, clock=clock)
    if number < 0:
        return None
    if size == 5 and 10_000 <= number <= 73_050:
        day = _SERIAL_ZERO + timedelta(days=number)
        return Stamp(day.year, day.month, day.day, bare=True)
    if size == 4 and number in YEARS:
        if is_whole:
            return Stamp(number, 12, 1, Frequency.YEARLY, bare=True)
        # A spreadsheet drops the last zero of October, 2024.10.
        month = int(decimals.ljust(2, "0"))
        return Stamp(number, month, 1, Frequency.MONTHLY, bare=True) if month <= 12 else None
    if size <= 2 and len(decimals) == 4 and 1 <= number <= 12 and int(decimals) in YEARS:
        return Stamp(int(decimals), number, 1, Frequency.MONTHLY, bare=True)
    if is_whole and size == 6 and number // 100 in YEARS:
        return Stamp(number // 100, number % 100, 1, Frequency.MONTHLY, bare=True)
    if is_whole and size == 8:
        year, month, last = int(whole[:4]), int(whole[4:6]), int(whole[6:])
        if int(whole[4:]) in YEARS:
            return Stamp(year // 100, year % 100, int(whole[4:]), open_order=True, bare=True)
        return Stamp(year, month, last, bare=True) if year in YEARS else None
    return None


def _from_digits(text: str) -> Stamp | None:
    text = _WEEKDAY.sub("", text)
    if match := _ERA_DATE.fullmatch(text):
        year = _ERAS[match[1]] + int(match[2].replace("元", "1"))
        return Stamp(year, int(match[4][:3]), int(match[5][:3]))
    if match := _TAIWANESE_DATE.fullmatch(text):
        return Stamp(1911 + int(match[1]), int(match[2]), int(match[3]))
    if match := _THREE_NUMBERS.fullmatch(text):
        first, _, second, third = match.groups()
        if len(first) == 4 and len(third) <= 2:
            return Stamp(int(first), int(second), int(third))
        if len(first) <= 2 and len(third) in (2, 4):
            return Stamp(int(first), int(second), int(third), open_order=True)
        return None
    if match := re.fullmatch(r"(\d{4})(\d\d)(\d\d)(?:[t; ]\d{6}z?)?", text, re.ASCII):
        return Stamp(int(match[1]), int(match[2]), int(match[3]))
    if match := _YEAR_MONTH.fullmatch(text):
        year, month = int(match[1] or match[4]), int(match[2] or match[3])
        return Stamp(year, month, 1, Frequency.MONTHLY) if year in YEARS else None
    if match := _QUARTER_FIRST.fullmatch(text):
        return Stamp(int(match[3]), 3 * int(match[1] or match[2]), 1, Frequency.QUARTERLY)
    if match := _QUARTER_LAST.fullmatch(text):
        return Stamp(int(match[1]), 3 * int(match[2] or match[3]), 1, Frequency.QUARTERLY)
    if (match := re.fullmatch(r"(\d{4})-?w(\d\d)", text, re.ASCII)) and int(match[1]) in YEARS:
        first_friday = date.fromisocalendar(int(match[1]), 1, 5)
        friday = first_friday + timedelta(weeks=int(match[2]) - 1)
        if friday.isocalendar().year == int(match[1]):
            return Stamp(friday.year, friday.month, friday.day, Frequency.WEEKLY)
    return None


def _from_words(text: str) -> Stamp | None:
    text = _FILLER.sub(" ", _WEEKDAY.sub("", text))
    words = re.findall(r"[^\d\s.,/'-]+", text)
    numbers = re.findall(r"[0-9]+", text)
    if len(words) != 1 or not (month := MONTHS.get(words[0])):
        return None
    match [len(number) for number in numbers]:
        case [2 | 4]:
            return Stamp(int(numbers[0]), month, 1, Frequency.MONTHLY)
        case [4, 1 | 2] if text.startswith(numbers[0]):
            return Stamp(int(numbers[0]), month, int(numbers[1]))
        case [1 | 2, 2 | 4]:
            return Stamp(int(numbers[1]), month, int(numbers[0]))
    return None
