"""A request's body, JSON or multipart, as documents for the readers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from fastapi import Request as HttpRequest
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from yuremap.formats.files.document import Document
from yuremap.formats.files.reading import Reading, split_options
from yuremap.formats.request.assemble import read_request
from yuremap.model.errors import InputError, Problem
from yuremap.model.request import Request
from yuremap.model.text import listing, printable
from yuremap.settings import Settings

FILE_FIELDS = ("event", "fault", "stations", "sites")


@dataclass(frozen=True)
class Upload:
    documents: list[Document]
    options: Document | None = None
    # The same documents by their form field. It is empty for a body that is no form.
    by_field: Mapping[str, list[Document]] = field(default_factory=dict)

    def to_request(self, settings: Settings) -> Request:
        """Parse it. This can take a while, so it belongs on a worker thread."""
        return read_request(self.documents, self._options('{"resolution_m": 50}'), settings)

    def reading(self) -> Reading:
        """How to read the files, for a route that takes no other option."""
        reading, others = split_options(self._options('{"sheet": "Sites"}'))
        if others:
            message = f"here they may only say how to read files, so not {listing([*others])[:200]}"
            raise InputError(Problem("options", message))
        return reading

    def _options(self, example: str) -> dict[str, Any]:
        options = self.options.json() if self.options else {}
        if not isinstance(options, dict):
            raise InputError(Problem("options", f"must be a JSON object, such as {example}"))
        return options


async def receive_upload(
    http: HttpRequest, settings: Settings, fields: Sequence[str] = FILE_FIELDS
) -> Upload:
    """A form may have these `fields`, and `options`."""
    try:
        # Any other type is read by its content, since `curl -d` calls everything a form.
        if not http.headers.get("content-type", "").lower().startswith("multipart/form-data"):
            return Upload([Document("the request body", await http.body())])
        return await _receive_form(http, settings, fields)
    except ClientDisconnect:
        raise HTTPException(400, "The body ended early.") from None


async def _receive_form(http: HttpRequest, settings: Settings, fields: Sequence[str]) -> Upload:
    documents, options, by_field = [], None, {name: list[Document]() for name in fields}
    async with http.form(max_part_size=settings.max_bytes) as form:
        for name, part in form.multi_items():
            filename = part.filename if isinstance(part, UploadFile) else None
            content = await part.read() if isinstance(part, UploadFile) else part.encode(errors="replace")
            if name not in (*fields, "options"):
                known = ", ".join(fields)
                raise InputError(Problem(name[:60], f"is not a form field; they are {known} and options"))
            # A browser sends an empty part for an input that was left blank.
            if not content and not filename:
                continue
            document = Document(printable(filename or name)[:200], content, holds_sites=name == "sites")
            if name != "options":
                documents.append(document)
                by_field[name].append(document)
            elif options is None:
                options = document
            else:
                raise InputError(Problem("options", "is given twice; put all options in one JSON object"))
    return Upload(documents, options, by_field)
