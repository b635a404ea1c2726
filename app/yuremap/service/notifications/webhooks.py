"""Posts notices to one endpoint, signed as Standard Webhooks specifies."""

from datetime import UTC, datetime
from http import HTTPStatus
from typing import Any

import httpx
from sqlalchemy import Row
from standardwebhooks import Webhook

from yuremap.service.http.outbound import new_client, retry_after
from yuremap.service.notifications.deliveries import Courier, Failure, endpoint_name
from yuremap.service.store import Store


class Sender(Courier):
    kind = "webhook"

    def __init__(self, store: Store, url: str, secret: str) -> None:
        super().__init__(store, endpoint_name(url))
        self._url, self._signer, self._client = url, Webhook(secret), new_client()

    def send(self, delivery: Row[Any]) -> Failure | None:
        now = datetime.now(UTC)
        headers = {
            "content-type": "application/json",
            "webhook-id": delivery.message_id,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": self._signer.sign(delivery.message_id, now, delivery.body),
        }
        try:
            with self._client.stream("POST", self._url, content=delivery.body, headers=headers) as response:
                if response.is_success:
                    return None
                status = response.status_code
                return Failure(f"HTTP {status}", retry_after(response), is_final=status == HTTPStatus.GONE)
        except httpx.HTTPError as error:
            return Failure(type(error).__name__)
