"""A request's body, JSON or multipart, as documents for the readers."""

from dataclasses import dataclass
from typing import Any

from fastapi import Request as HttpRequest
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from yuremap.formats.files.document import Document
from yuremap.formats.request.assemble import read_request
from yuremap.model.errors import InputError, Problem
from yuremap.model.request import Request
from yuremap.model.text import printable
from yuremap.settings import Settings

FILE_FIELDS = ("event", "fault", "stations", "sites")


@dataclass(frozen=True)
class Upload:
    documents: list[Document]
    options: Document | None = None

    def to_request(self, settings: Settings) -> Request:
        """Parse it. This can take a while, so it belongs on a worker thread."""
        options: Any = self.options.json() if self.options else {}
        if not isinstance(options, dict):
            raise InputError(Problem("options", 'must be a JSON object, such as {"resolution_m": 50}'))
        return read_request(self.documents, options, settings)


async def receive_upload(http: HttpRequest, settings: Settings) -> Upload:
    try:
        # Any other type is read by its content, since `curl -d` calls everything a form.
        if not http.headers.get("content-type", "").lower().startswith("multipart/form-data"):
            return Upload([Document("the request body", await http.body())])
        return await _receive_form(http, settings)
    except ClientDisconnect:
        raise HTTPException(400, "The body ended early.") from None


async def _receive_form(http: HttpRequest, settings: Settings) -> Upload:
    documents, options = [], None
    async with http.form(max_part_size=settings.max_bytes) as form:
        for field, part in form.multi_items():
            is_file = isinstance(part, UploadFile)
            name = part.filename if isinstance(part, UploadFile) else None
            content = await part.read() if isinstance(part, UploadFile) else part.encode(errors="replace")
            if field not in (*FILE_FIELDS, "options"):
                known = ", ".join(FILE_FIELDS)
                raise InputError(Problem(field[:60], f"is not a form field; they are {known} and options"))
            # A browser sends an empty part for an input that was left blank.
            if not content and not (is_file and name):
                continue
            document = Document(printable(name or field)[:200], content, holds_sites=field == "sites")
            if field != "options":
                documents.append(document)
            elif options is None:
                options = document
            else:
                raise InputError(Problem("options", "is given twice; put all options in one JSON object"))
    return Upload(documents, options)
