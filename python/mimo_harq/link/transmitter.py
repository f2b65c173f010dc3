# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitting end's control: feedback in, grants out."""

from collections import deque
from collections.abc import Callable, Sequence

from ..delivery.sources import PduSource
from ..feedback import wire
from ..link_config import LinkConfig
from ..mac.frame_shaper import FrameShaper
from ..mac.user_scheduling import UserScheduler
from ..records import Grant
from ..schemes.registry import check_options
from .statistics import LinkStatistics
from .user_link import UserLink

_MAX_UNREAD_MESSAGES = 256


def seeded_epoch(seed: int) -> int:
    """For runs that must repeat: the epoch is part of the header and of the scrambling."""
    return seed % (1 << 16)


class LinkTransmitter:
    """Runs a scheme in lock-step: frame n is planned once frame n - feedback_delay is answered.

    Feedback is read only when the next frame needs it, so the grants depend on the order of each
    user's messages and not on when they come. With `frame_limit`, it stops after that many frames.
    """

    def __init__(
        self,
        config: LinkConfig,
        sources: Sequence[PduSource],
        epoch: int,
        frame_limit: int | None = None,
    ) -> None:
        self.statistics = LinkStatistics()
        self.messages_read = 0
        self.mismatch: str | None = None
        """How the receiver that last named its settings differs from this end."""
        self.observers: list[Callable[[Grant], None]] = []
        self.config = config
        self._shaper = FrameShaper(config, len(sources))
        self.users = [
            UserLink(
                config,
                user,
                source,
                config.processes or self._usual_processes(),
                self.statistics,
                self._shaper,
            )
            for user, source in enumerate(sources)
        ]
        self._epoch = epoch
        self._shared_settings = config._shared_settings()
        self.frame_limit = frame_limit
        self._scheduler = UserScheduler(config.user_scheduling, len(sources))
        self._next_frame = 0
        self._must_send = self._ends_differ = False
        self._new_configs: deque[LinkConfig] = deque(maxlen=1)

    def _usual_processes(self) -> int:
        return self.config.feedback_delay

    @property
    def finished(self) -> bool:
        if self.frame_limit is not None:
            surplus = self._next_frame - self.frame_limit
            return surplus >= 0 and all(len(user.in_flight) <= surplus for user in self.users)
        return all(user.delivery.finished for user in self.users)

    @property
    def confirmed_bytes(self) -> int:
        return sum(user.delivery.confirmed_bytes for user in self.users)

    @property
    def progress(self) -> int:
        """It grows for as long as the link works."""
        return self.confirmed_bytes if self.frame_limit is None else self.messages_read

    @property
    def idle(self) -> bool:
        return all(user.delivery.idle for user in self.users)

    def receive(self, data: bytes) -> None:
        try:
            message = wire.unpack(data)
        except ValueError as error:
            self.statistics.ignored_reports += 1
            if "version" in str(error):
                self.mismatch = f"the receiver sends {error}"
            return
        ours = not message.report or message.report.epoch == self._epoch
        if ours and message.settings:
            self.mismatch = self._difference(message)
            self._ends_differ = self.mismatch is not None
        if (
            ours
            and message.user < len(self.users)
            and len((user := self.users[message.user]).unread) < _MAX_UNREAD_MESSAGES
            and user.is_new(message)
        ):
            # Ends that differ stay with version 1, where the difference shows.
            user.unread.append(message._replace(advice=None) if self._ends_differ else message)
        else:
            self.statistics.ignored_reports += 1

    def _difference(self, message: wire.Feedback) -> str | None:
        if message.user >= len(self.users):
            return f"a receiver is user {message.user}, but this end serves {len(self.users)}"
        pairs = zip(self._shared_settings.items(), message.settings, strict=False)
        differences = [
            f"{name} is {theirs} at the receiver and {own} here"
            for (name, own), theirs in pairs
            if own != theirs
        ]
        return "; ".join(differences) or None

    def set_config(self, config: LinkConfig) -> None:
        """From any thread: change the scheme or its settings, from the next frame on."""
        self.config._require_same_link(config)
        check_options([config])
        self._new_configs.append(config)

    def time_out(self) -> None:
        """Nothing has moved for a long time: give up the frames in flight, and send at least one.

        After a restart of the peer no report on them will come. On an idle link, the one frame
        shows the receiver that the transmitter is still there.
        """
        self._must_send = True
        for user in self.users:
            # An idle link needs only room for that frame.
            while len(user.in_flight) >= (1 if user.busy else self.config.feedback_delay):
                user.give_up_oldest(missed=False)

    def next_grant(self) -> Grant | None:
        """None while waiting for feedback, or with nothing to send."""
        for user in self.users:
            while len(user.in_flight) >= self.config.feedback_delay:
                if not user.unread:
                    return None
                self._read(user)
        grant = self._plan()
        if grant is None:
            self._read_all()
        return grant

    def _plan(self) -> Grant | None:
        if self._new_configs and (config := self._new_configs.pop()) != self.config:
            self.config = self._shaper.config = config
            for user in self.users:
                user.change_scheme(config)
        busy, self._must_send = self._must_send, False
        for user in self.users:
            busy = busy or user.busy
        if not busy or self.finished:
            return None
        # A frame with no data still goes out: its samples push the one before through the
        # channel, and its report brings the receiver's status.
        if self.frame_limit is not None and self._next_frame >= self.frame_limit:
            served, grant = None, Grant(self.config.layer_count)
        else:
            served = self._choose_user()
            grant = served.plan()
            self.statistics.frames += 1
            self.statistics.data_elements += self.config.data_elements(grant.layers, grant.shape)
        grant.frame, grant.epoch = self._next_frame, self._epoch
        self._next_frame += 1
        for observe in self.observers:
            observe(grant)
        for user in self.users:
            # A receiver that has all its data may have gone.
            if self.frame_limit is None and user.delivery.finished:
                user.in_flight.clear()
            else:
                user.expect_report(grant, user is served)
        return grant

    def _choose_user(self) -> UserLink:
        for user in self.users:
            user.prepare(self._next_frame)
        if len(self.users) == 1:
            return self.users[0]
        if holding := [
            index for index, user in enumerate(self.users) if user.scheme.holds_channel()
        ]:
            return self.users[self._scheduler.choose({holding[0]: self.users[holding[0]].rate})]
        rates = {
            index: user.rate for index, user in enumerate(self.users) if user.scheme.has_work()
        }
        return self.users[self._scheduler.choose(rates) if rates else 0]

    def _read_all(self) -> None:
        for user in self.users:
            while user.unread:
                self._read(user)

    def _read(self, user: UserLink) -> None:
        message = user.unread.popleft()
        self.messages_read += 1
        if message.report is None:
            user.give_up_oldest(missed=message.kind == wire.Kind.SILENCE)
        elif not user.read_report(message.report, message.advice):
            self.statistics.ignored_reports += 1
