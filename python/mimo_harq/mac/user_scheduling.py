# SPDX-License-Identifier: GPL-3.0-or-later
"""Which user gets the next frame."""

from collections.abc import Mapping

_FAIRNESS_WINDOW_FRAMES = 500
_MOST_CREDIT_FRAMES = 64
"""Round-robin shares out air time, since some schemes hold the channel for many frames."""


class UserScheduler:
    def __init__(self, policy: str, users: int) -> None:
        self._policy = policy
        self._last_served = [-1] * users
        self._air_times = [0] * users
        self._floor = 0
        self._mean_rates = [1e-3] * users
        self._frame = 0

    def choose(self, rates: Mapping[int, float]) -> int:
        """`rates` has, for each user with something to send, what its channel could now carry."""
        for user in rates:
            # One that has been idle has saved up little.
            self._air_times[user] = max(self._air_times[user], self._floor - _MOST_CREDIT_FRAMES)
        user = max(
            rates, key=lambda user: (self._merit(user, rates[user]), -self._last_served[user])
        )
        self._last_served[user] = self._frame
        if len(rates) > 1:
            self._floor = min(self._air_times[each] for each in rates)
        self._air_times[user] = min(self._air_times[user] + 1, self._floor + _MOST_CREDIT_FRAMES)
        self._frame += 1
        for other, mean in enumerate(self._mean_rates):
            served = rates[user] if other == user else 0
            self._mean_rates[other] += (served - mean) / min(
                self._frame + 1, _FAIRNESS_WINDOW_FRAMES
            )
        return user

    def _merit(self, user: int, rate: float) -> float:
        if self._policy == "proportional-fair":
            return rate / max(self._mean_rates[user], 1e-9)
        return rate if self._policy == "max-ci" else -self._air_times[user]
