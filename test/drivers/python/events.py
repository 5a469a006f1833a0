"""Holds what listeners have heard, in named logs."""

import threading


class Events:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._logs: dict[str, list[list[object]]] = {}

    def add(self, log: str, *fields: object) -> None:
        with self._lock:
            self._logs.setdefault(log, []).append(list(fields))

    def take(self, log: str) -> list[list[object]]:
        with self._lock:
            return self._logs.pop(log, [])
