"""Alembic's migrations, which run when a process first uses the database."""

import threading
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import Connection

from yuremap.service.errors import UnavailableError

# Alembic keeps the migration in progress in a global.
_ONE_AT_A_TIME = threading.Lock()


def upgrade(connection: Connection) -> None:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    try:
        with _ONE_AT_A_TIME:
            command.upgrade(config, "head")
    except CommandError as error:
        raise UnavailableError(f"The database was written by a newer Yuremap: {error}.") from None
