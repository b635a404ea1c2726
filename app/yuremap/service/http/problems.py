"""Errors as RFC 9457 problem documents."""

import errno
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from yuremap.model.errors import GridError, InputError, LimitError, Problem
from yuremap.model.text import printable, quoted
from yuremap.service.errors import ConflictError, GoneError, NotFoundError, QueueFullError, UnavailableError

MEDIA_TYPE = "application/problem+json"
_STATUSES: dict[type[Exception], int] = {
    NotFoundError: 404,
    ConflictError: 409,
    GoneError: 410,
    QueueFullError: 429,
    UnavailableError: 503,
}
_TRY_AGAIN = {"Retry-After": "5"}


class FieldProblem(BaseModel):
    field: str
    message: str
    value: str | None


class ProblemDocument(BaseModel):
    """An RFC 9457 problem. `errors` names each wrong field, or file and row."""

    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[FieldProblem]


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """The OpenAPI `responses` for these error statuses."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/ProblemDocument"}}}
    return {status: {"description": HTTPStatus(status).phrase, "content": content} for status in statuses}


def problem_response(
    status: int, detail: str, problems: Sequence[Problem] = (), headers: Mapping[str, str] | None = None
) -> JSONResponse:
    errors = [
        FieldProblem(
            field=printable(p.field), message=printable(p.message), value=p.value and printable(p.value)
        )
        for p in problems
    ]
    document = ProblemDocument(
        title=HTTPStatus(status).phrase, status=status, detail=printable(detail), errors=errors
    )
    return JSONResponse(document.model_dump(), status, headers, MEDIA_TYPE)


async def _as_problem(request: Request, error: Exception) -> JSONResponse:
    if isinstance(error, RequestValidationError):
        error = InputError(
            *(
                Problem(".".join(map(str, item["loc"][1:])), item["msg"], quoted(item.get("input")))
                for item in error.errors()
            )
        )
    if isinstance(error, InputError):
        return problem_response(413 if isinstance(error, LimitError) else 422, str(error), error.problems)
    if isinstance(error, HTTPException):
        return problem_response(error.status_code, str(error.detail), headers=error.headers)
    if (status := _STATUSES.get(type(error))) is not None:
        return problem_response(status, str(error), headers=_TRY_AGAIN if status in (429, 503) else None)
    if isinstance(error, GridError):
        return problem_response(503, f"The service cannot use its site grids: {error}")
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return problem_response(503, "The service's disk is full.", headers=_TRY_AGAIN)
    return problem_response(500, "The service failed unexpectedly. Its log has the cause.")


def answer_errors_with_problems(app: FastAPI) -> None:
    # The handler for Exception also lets the server log the traceback.
    for kind in (InputError, RequestValidationError, HTTPException, GridError, *_STATUSES, Exception):
        app.add_exception_handler(kind, _as_problem)
