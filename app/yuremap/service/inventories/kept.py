"""Inventories in the database."""

import hashlib
import json
import time
from typing import Any
from urllib.parse import quote

from sqlalchemy import Row, delete, func, insert, select, update

from yuremap.messages import first_few, say, warning_fields
from yuremap.model.assets import Assets
from yuremap.model.errors import InputError, LimitError, Problem
from yuremap.model.text import quoted
from yuremap.service.errors import NotFoundError
from yuremap.service.events.views import timestamp
from yuremap.service.inventories.packing import packed, unpacked
from yuremap.service.store import Store
from yuremap.service.store.tables import inventories
from yuremap.shaking.report import Json

MOST_INVENTORIES = 100
_BRIEFS = select(*(column for column in inventories.c if column.name != "content"))


def keep_inventory(store: Store, name: str, assets: Assets) -> tuple[Json, bool]:
    """Its brief, and whether the name is new. A file with no usable place never replaces a good list."""
    if len(assets.problems) == len(assets.rows):
        first = min(assets.problems)
        message = (
            f"none can be used, so nothing was stored (row {assets.rows[first]}: {assets.problems[first]})"
        )
        raise InputError(Problem("places", message))
    content, now = packed(assets), time.time()
    digest = hashlib.sha256(json.dumps(content).encode()).hexdigest()
    values = {"updated_at": now, "digest": digest, "brief": _counted(assets), "content": content}
    with store.database.write() as db:
        before = db.scalar(select(inventories.c.digest).where(inventories.c.name == name))
        if before is None:
            if db.execute(select(func.count()).select_from(inventories)).scalar_one() >= MOST_INVENTORIES:
                raise LimitError(
                    Problem("name", f"there are {MOST_INVENTORIES} inventories, which is the limit")
                )
            db.execute(insert(inventories).values(name=name, created_at=now, **values))
        elif before != digest:
            db.execute(update(inventories).where(inventories.c.name == name).values(values))
        return _brief(store, db.execute(_BRIEFS.where(inventories.c.name == name)).one()), before is None


def list_inventories(store: Store) -> list[Json]:
    with store.database.read() as db:
        return [_brief(store, row) for row in sorted(db.execute(_BRIEFS), key=lambda row: row.name)]


def open_inventory(store: Store, name: str) -> tuple[Json, Assets]:
    with store.database.read() as db:
        row = db.execute(select(inventories).where(inventories.c.name == name)).first()
    if row is None:
        raise _missing(name)
    return _brief(store, row), unpacked(row.content)


def delete_inventory(store: Store, name: str) -> None:
    with store.database.write() as db:
        if not db.execute(delete(inventories).where(inventories.c.name == name)).rowcount:
            raise _missing(name)


def _missing(name: str) -> NotFoundError:
    return NotFoundError(f"There is no inventory {quoted(name)}.")


def _counted(assets: Assets) -> Json:
    unusable, warnings = sorted(assets.problems), []
    if unusable:
        rows, why = first_few([assets.rows[index] for index in unusable]), assets.problems[unusable[0]]
        warnings.append(say("inventory_rows_unusable", count=len(unusable), rows=rows, why=why))
    counts = {"count": len(assets.rows), "unusable": len(assets.problems)}
    return counts | warning_fields([*warnings, *assets.notes])


def _brief(store: Store, row: Row[Any]) -> Json:
    address = f"{(store.settings.public_url or '').rstrip('/')}/v1/inventories/{quote(row.name, safe='')}"
    times = {"created": timestamp(row.created_at), "updated": timestamp(row.updated_at)}
    return {"name": row.name, **times, **row.brief, "links": {"self": address}}
