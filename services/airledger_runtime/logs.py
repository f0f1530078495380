"""JSON logs on stderr. They hold names, codes and timings, never a request's data."""

import sys
import traceback
from functools import cached_property
from pathlib import Path
from typing import Any

_LEVELS = {"debug": 10, "info": 20, "warning": 30, "error": 40, "off": 50}


class Log:
    """One server's log. It leaves the process's own logging set-up alone."""

    def __init__(self, level: str) -> None:
        self._level = _LEVELS[level]

    @cached_property
    def _logger(self) -> Any:
        import structlog

        processors: list[Any] = [
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="iso", utc=True),
            structlog.processors.JSONRenderer(),
        ]
        return structlog.wrap_logger(structlog.WriteLogger(sys.stderr), processors, structlog.BoundLogger)

    def write(self, level: str, event: str, **facts: object) -> None:
        if _LEVELS[level] >= self._level:
            getattr(self._logger, level)(event, **facts)


def where(failure: BaseException) -> list[str]:
    """Returns an exception's frames, without its message, which may quote a user's data."""
    frames = traceback.extract_tb(failure.__traceback__)
    return [f"{'/'.join(Path(frame.filename).parts[-2:])}:{frame.lineno} {frame.name}" for frame in frames]
