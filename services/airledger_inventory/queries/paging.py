"""Page sizes and page tokens."""

import base64
import hashlib

from airledger_core.errors import InvalidInputError

DEFAULT_SIZE, MAX_SIZE = 100, 1000


def size_of(requested: int) -> int:
    if requested < 0:
        raise InvalidInputError("BAD_PAGE_SIZE", "The page size cannot be negative.", field="page_size")
    return min(requested or DEFAULT_SIZE, MAX_SIZE)


def token_for(query: str, last: str) -> str:
    """Returns a token that resumes `query` after the item `last`."""
    seal = hashlib.sha256(f"{query}\n{last}".encode()).hexdigest()[:8]
    return base64.urlsafe_b64encode((seal + last).encode()).decode()


def resume(query: str, token: str) -> str:
    """Returns the last item of the page before, or blank for the first page."""
    try:
        last = base64.urlsafe_b64decode(token).decode()[8:]
    except ValueError:
        last = ""
    if token and token != token_for(query, last):
        message = "The page token is not from this listing. Keep the parent and filter the same between pages."
        raise InvalidInputError("BAD_PAGE_TOKEN", message, field="page_token")
    return last
