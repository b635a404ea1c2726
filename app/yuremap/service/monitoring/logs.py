"""Logs on standard error, as a JSON object or a line of text for each record."""

import json
import logging

from yuremap.service.events.views import timestamp

_STANDARD = {*vars(logging.makeLogRecord({})), "message", "asctime", "color_message", "data"}


class _Formatter(logging.Formatter):
    def __init__(self, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json

    def format(self, record: logging.LogRecord) -> str:
        head = {
            "time": timestamp(record.created),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
        }
        fields = {name: value for name, value in vars(record).items() if name not in _STANDARD}
        trace = {"exception": self.formatException(record.exc_info)} if record.exc_info else {}
        if self._as_json:
            return json.dumps(head | fields | trace, default=str)
        words = [*map(str, head.values()), *(f"{name}={value!r}" for name, value in fields.items())]
        return "\n".join([" ".join(words), *trace.values()])


def configure_logs(log_format: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter(log_format == "json"))
    # Libraries stay at warnings: httpx would log each webhook's URL, which may hold a secret.
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in ("yuremap", "uvicorn.error"):
        logging.getLogger(name).setLevel(logging.INFO)
