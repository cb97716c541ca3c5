"""Keeps the secrets of a database URL out of whatever is shown."""

import re
import traceback
from collections.abc import Callable
from typing import TypeVar
from urllib.parse import unquote, unquote_plus

from conq_sql.errors import ConqError

T = TypeVar("T")
_HIDDEN = "***"
# The value of any other key of the query is taken for a secret.
_OPEN_KEYS = {
    "host",
    "port",
    "user",
    "dbname",
    "database",
    "catalog",
    "schema",
    "warehouse",
    "role",
    "sslmode",
}
_PASSWORD = re.compile(r"[^/]*//[^:/]*:(.*)@", re.DOTALL)
_URL = re.compile(r"(?:--[\w-]+=)?(?:jdbc:)?(?P<scheme>[\w+]+)://(?P<login>[^/]*:.*@)?", re.DOTALL)
_OF_FILES_AND_PAGES = {"http", "https", "file", "s3", "gs", "az"}


def is_database_url(word: str) -> bool:
    """Whether a word of a command is one, or any other URL with a password."""
    url = _URL.match(word)
    return bool(url and (url["login"] or url["scheme"].lower() not in _OF_FILES_AND_PAGES))


def without_secrets(text: str, url: str) -> str:
    for secret in sorted(_secrets(url), key=len, reverse=True):
        pattern = "".join(map(_any_spelling, secret))
        # A short one would also match within the message's own words.
        text = re.sub(pattern if len(secret) > 5 else rf"(?<![^\W_]){pattern}(?![^\W_])", _HIDDEN, text)
    return text


def keeping_secrets(url: str, work: Callable[[], T]) -> T:
    """Does the work. No error that leaves it holds a secret, and nor does any cause of that error."""
    try:
        return work()
    except ConqError as error:
        message = str(error)
    except Exception as error:
        shown = "".join(traceback.format_exception(error))
        if without_secrets(shown, url) == shown:
            raise
        message = f"{type(error).__name__}: {error}"
    # Out here, the new error has no link to the old one.
    raise ConqError(without_secrets(message, url))


def _secrets(url: str) -> set[str]:
    """Each as it is written, and as it is decoded."""
    written = [password[1]] if (password := _PASSWORD.match(url)) else []
    for pair in url.partition("?")[2].split("&"):
        key, _, value = pair.partition("=")
        if key.lower() not in _OPEN_KEYS:
            # A value can be a whole connection string.
            written += [value, *re.findall(r"(?:pwd|password|token)=([^;\s]+)", unquote_plus(value), re.I)]
    return {form for text in written for form in (text, unquote(text), unquote_plus(text))} - {""}


def _any_spelling(letter: str) -> str:
    """A pattern for a letter as it is, and as a URL or Python would escape it."""
    encoded = "".join(f"%{byte:02X}" for byte in letter.encode(errors="replace"))
    spellings = (encoded, "\\" + letter, repr(letter)[1:-1], "+" if letter == " " else letter, letter)
    return f"(?:{'|'.join(map(re.escape, dict.fromkeys(spellings)))})"
