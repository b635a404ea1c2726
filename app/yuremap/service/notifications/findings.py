"""What is wrong with alerts and webhooks, for start-up and for `doctor`."""

from collections.abc import Iterator

from sqlalchemy.exc import SQLAlchemyError

from yuremap.model.errors import InputError
from yuremap.model.text import counted, listing, quoted
from yuremap.service.notifications.alerts.areas import watch_of
from yuremap.service.notifications.alerts.channels import channel_name, open_channels
from yuremap.service.notifications.deliveries import endpoint_name, endpoint_status
from yuremap.service.store.database import FILE_NAME, Database
from yuremap.settings import Settings
from yuremap.setup.doctor import Finding


def examine_notifications(settings: Settings) -> Iterator[Finding]:
    try:
        names = [channel.name for channel in open_channels(settings)]
    except InputError as error:
        yield from (Finding("mistyped", "Settings", str(problem)) for problem in error.problems)
    else:
        if names:
            yield Finding("ok", "Alerts", f"from class {settings.alert_intensity}, to {', '.join(names)}")
        else:
            yield Finding("missing", "Alerts", "nobody is told", "export YUREMAP_ALERT_URLS=URL")
    yield from alert_doubts(settings)
    yield from _failing(settings)


def alert_doubts(settings: Settings) -> Iterator[Finding]:
    """What does not stop the service, since a poor alert is better than none."""
    if (watch := watch_of(settings)).unknown:
        detail = (
            f"no installed boundary matches {listing([*map(quoted, watch.unknown)])} of YUREMAP_ALERT_AREAS, "
            "so alerts are sent for shaking anywhere"
        )
        if watch.has_boundaries:
            yield Finding("mistyped", "Alerts", detail, "yuremap setup japan  # or mend the name")
        else:
            yield Finding("missing", "Alerts", detail, "yuremap setup japan")
    if settings.alert_urls and not settings.public_url:
        yield Finding("missing", "Alerts", "their link has no host", "export YUREMAP_PUBLIC_URL=URL")


def _failing(settings: Settings) -> Iterator[Finding]:
    subjects = {channel_name(url): "Alerts to" for url in settings.alert_urls}
    subjects |= {endpoint_name(url): "Webhook" for url in settings.webhook_urls}
    path = settings.data_dir / FILE_NAME
    if not subjects or not (settings.database_url or path.is_file()):
        return
    try:
        # Not through `read`, which would migrate the database under a running service.
        engine = Database(settings.database_url, path).engine
        with engine.connect() as db:
            statuses = {name: endpoint_status(db, name) for name in subjects}
        engine.dispose()
    except (SQLAlchemyError, ModuleNotFoundError) as error:
        yield Finding("missing", "Deliveries", f"the database cannot be read ({type(error).__name__})")
        return
    for name, status in statuses.items():
        subject = f"{subjects[name]} {name}"
        if status["error"]:
            yield Finding("damaged", subject, f"{status['pending']:,} waiting: {status['error']}")
        elif status["given_up"]:
            yield Finding("missing", subject, f"{counted(status['given_up'], 'notice')} never taken")
