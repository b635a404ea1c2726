"""Lets one process of several do a chore, such as polling a feed."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import delete, insert, select

from yuremap.service.store import Store
from yuremap.service.store.tables import leases

# Longer than any one step of a chore.
_LEASE_S = 45


@contextmanager
def lease(store: Store, name: str) -> Iterator[bool]:
    """Whether it is this process's turn. A long chore calls `take` again between its steps."""
    held = take(store, name)
    try:
        yield held
    finally:
        if held:
            with store.database.write() as db:
                db.execute(delete(leases).where(leases.c.name == name, leases.c.owner == store.scratch.owner))


def take(store: Store, name: str) -> bool:
    owner = store.scratch.sign()
    with store.database.write() as db:
        holder = db.execute(select(leases).where(leases.c.name == name)).first()
        if holder is not None and holder.owner != owner and holder.ends_at > time.time():
            return False
        db.execute(delete(leases).where(leases.c.name == name))
        db.execute(insert(leases).values(name=name, owner=owner, ends_at=time.time() + _LEASE_S))
    return True
