"""Folding text for comparison, and the names of the months."""

import re
import unicodedata

_MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari styczen stycznia",
    "february februar fevrier febrero febbraio fevereiro februari luty lutego",
    "march marz maerz mrz mars marzo marco maart mrt marts marzec marca",
    "april avril abril aprile kwiecien kwietnia",
    "may mai mayo maggio maio mei maj maja",
    "june juni juin junio giugno junho czerwiec czerwca",
    "july juli juillet julio luglio julho lipiec lipca",
    "august aout agosto augustus augusti sierpien sierpnia",
    "september septembre septiembre settembre setembro wrzesien wrzesnia",
    "october oktober octobre octubre ottobre outubro pazdziernik pazdziernika",
    "november novembre noviembre novembro listopad listopada",
    "december dezember decembre diciembre dicembre dezembro desember grudzien grudnia",
)
_RUSSIAN_MONTHS = (
    "январь января,февраль февраля,марта,апрель апреля,маи мая,июнь июня,июль июля,августа,"
    "сентябрь сентября,октябрь октября,ноябрь ноября,декабрь декабря"
)


def _abbreviations() -> dict[str, int]:
    months: dict[str, set[int]] = {}
    for names in (_MONTHS, _RUSSIAN_MONTHS.split(",")):
        for month, spellings in enumerate(names, 1):
            for name in spellings.split():
                for length in range(3, len(name) + 1):
                    months.setdefault(name[:length], set()).add(month)
    # "jui" starts both juin and juillet.
    return {name: min(found) for name, found in months.items() if len(found) == 1}


MONTHS = _abbreviations()


def unaccented(text: str) -> str:
    """In lower case and without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def fold(text: str) -> str:
    """A header reduced to its words: "adjClose" and "Adj. Close*" both give "adj close"."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:300])
    return " ".join(re.findall(r"[^\W_]+|%", unaccented(spaced)))


def any_of(phrases: str) -> re.Pattern[str]:
    """A pattern for whole words of folded text. A space in a phrase may be left out."""
    return re.compile(rf"(?<!\S){either(phrases).replace(' ', ' ?')}(?!\S)")


def either(phrases: str) -> str:
    """Comma-separated phrases, which may themselves be patterns, as one group."""
    # Folding takes Korean syllables and Japanese voicing marks apart, so it does here too.
    phrases = re.sub(r"[^\x00-\x7f]+", lambda letters: unaccented(letters[0]), phrases)
    return "(?:" + "|".join(re.split(r",\s+", phrases.strip())) + ")"


def unguarded(name: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking a name for a formula."""
    return re.sub(r"^'(?='*[=+\-@\t\r])", "", unicodedata.normalize("NFC", name))
