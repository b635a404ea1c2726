"""The operator's channels, through Apprise. Their URLs are secrets, and nothing here lets one out."""

import logging
import re
from pathlib import Path
from typing import Any

from yuremap.model.errors import InputError, Problem
from yuremap.service.notifications.deliveries import endpoint_name
from yuremap.settings import Settings

# Within a delivery's lease.
_TIMEOUT_S = 30
_STATUS = re.compile(r"error=([1-5][0-9]{2})\b")


def channel_name(url: str) -> str:
    """
    >>> channel_name("mailto://user:secret@example.org")[:7]
    'mailto-'
    """
    return f"{url.partition('://')[0].lower()}-{endpoint_name(url)}"


class Channel:
    def __init__(self, url: str, service: Any) -> None:
        self.name, self._service = channel_name(url), service
        # Slack's webhooks take no file, though its bots do.
        is_slack_webhook = service.service_name == "Slack" and not getattr(service, "access_token", None)
        self.takes_pictures = bool(service.attachment_support) and not is_slack_webhook

    def send(self, title: str, body: str, picture: Path | None = None) -> str | None:
        """What went wrong, if anything."""
        from apprise import Apprise, NotifyFormat, NotifyType

        try:
            with Apprise(self._service).notify(
                body,
                title,
                NotifyType.WARNING,
                NotifyFormat.TEXT,
                # Apprise takes a path for a URL.
                attach=picture and _attachment(picture),
                timeout=_TIMEOUT_S,
                log_level=logging.WARNING,
            ) as result:
                if result:
                    return None
                said = " ".join(entry.message for entry in result.logs())
                if status := _STATUS.search(said):
                    return f"HTTP {status[1]}"
                return "timed out" if result.timeout_count else "not reached, or refused"
        except Exception as error:
            return type(error).__name__


def _attachment(picture: Path) -> Any:
    from apprise.attachment.memory import AttachMemory

    return AttachMemory(content=picture.read_bytes(), name="map.png", mimetype="image/png")  # type: ignore[no-untyped-call]


def open_channels(settings: Settings) -> list[Channel]:
    """Raises InputError for each URL that Apprise cannot use. Nothing is sent."""
    if not settings.alert_urls:
        return []
    from apprise import Apprise, AppriseAsset

    # Their own logs quote URLs and servers' answers.
    for name in ("apprise", "urllib3"):
        logging.getLogger(name).propagate = False
        logging.getLogger(name).handlers = [logging.NullHandler()]
    asset = AppriseAsset(app_id="Yuremap", app_desc="Yuremap", image_url_mask="", image_url_logo="")
    channels, problems = {}, []
    for number, url in enumerate(settings.alert_urls, 1):
        try:
            service = Apprise.instantiate(url, asset)
        except Exception:
            service = None
        if service is None:
            message = f"Apprise cannot use URL {number} of {len(settings.alert_urls)}"
            problems.append(Problem("YUREMAP_ALERT_URLS", message))
        else:
            channels[url] = Channel(url, service)
    if problems:
        raise InputError(*problems)
    return [*channels.values()]
