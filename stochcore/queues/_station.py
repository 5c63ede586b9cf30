"""One station of a network."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from numpy.typing import ArrayLike

from stochcore import _checks
from stochcore.distributions import Law
from stochcore.distributions._coerce import LawLike, as_duration
from stochcore.queues._by_class import ByClass, FrozenMap, by_class, checked_name
from stochcore.queues._part import Part
from stochcore.queues._servers import Breakdowns, Pool, Shifts, as_count

Discipline = Literal["fifo", "lifo", "random", "sjf", "ps"]
DISCIPLINES = ("fifo", "lifo", "random", "sjf", "ps")
# Each server of a pool that breaks down or competes with another pool has its own record.
_MOST_TRACKED_SERVERS = 1_000_000


@dataclass(frozen=True, init=False)
class Station(Part):
    """Servers and the line that waits for them.

    `service`, `patience`, `balking` and `target_wait` take one value for all customers, or a
    mapping from customer class to value. A law may be a number or a SciPy law too.

    Parameters
    ----------
    servers : int, math.inf, Shifts, or mapping of name to Pool
        With ``math.inf`` nobody waits: the station is a delay.
    service : law
        The time that a service takes. Needless where pools or a trace supply it.
    capacity : int, optional
        The most customers present, counting those in service.
    when_full : {"lose", "block"}
        A customer who finds the station full leaves the network; or, coming from another
        station, holds the server there until there is room. Outside arrivals are always lost.
    patience : law, optional
        How long a customer waits for service to start before leaving the network.
    balking : sequence of float, optional
        ``balking[n]`` is the chance of leaving at once on finding n customers present. The last
        value holds for larger n.
    discipline : {"fifo", "lifo", "random", "sjf", "ps"}
        The order within a priority: first come, last come, random, shortest job first, or
        processor sharing, where n customers on c servers each progress at rate min(1, c / n).
    priority : sequence of class, or mapping of class to int, optional
        The classes from most to least urgent; or a rank for each, lowest first.
    preemption : {None, "resume", "restart"}
        Whether a more urgent customer takes the server of a less urgent one, who goes back to
        the head of the line and keeps or loses the work done.
    breakdowns : Breakdowns, optional
        How each server fails and is repaired.
    target_wait : float
        `service_level` is the share of customers who are served after a wait of at most this.

    Examples
    --------
    >>> Station(servers=3, service=sc.Exponential(mean=4), capacity=10).capacity
    10
    """

    servers: float | Shifts | Mapping[str, Pool]
    service: ByClass[Law] | None
    capacity: float
    when_full: Literal["lose", "block"]
    patience: ByClass[Law | None] | None
    balking: ByClass[tuple[float, ...]] | None
    discipline: Discipline
    priority: Mapping[str, int] | None
    preemption: Literal["resume", "restart"] | None
    breakdowns: Breakdowns | None
    target_wait: ByClass[float] | None

    def __init__(
        self,
        *,
        servers: float | Shifts | Mapping[str, Pool] = 1,
        service: ByClass[LawLike] | None = None,
        capacity: float | None = None,
        when_full: Literal["lose", "block"] = "lose",
        patience: ByClass[LawLike] | None = None,
        balking: ByClass[ArrayLike] | None = None,
        discipline: Discipline = "fifo",
        priority: Sequence[str] | Mapping[str, int] | None = None,
        preemption: Literal["resume", "restart"] | None = None,
        breakdowns: Breakdowns | None = None,
        target_wait: ByClass[float] | None = None,
    ) -> None:
        vars(self).update(
            servers=_checked_servers(servers),
            service=by_class("service", service, as_duration),
            capacity=math.inf if capacity is None else as_count("capacity", capacity),
            when_full=_checks.option("when_full", when_full, ("lose", "block")),
            patience=by_class("patience", patience, as_patience),
            balking=by_class("balking", balking, _checked_balking),
            discipline=_checks.option("discipline", discipline, DISCIPLINES),
            priority=_checked_priority(priority),
            preemption=_checks.option("preemption", preemption, (None, "resume", "restart")),
            breakdowns=breakdowns,
            target_wait=by_class("target_wait", target_wait, _checked_target),
        )
        if self.preemption and not self.priority:
            raise ValueError(f"preemption={preemption!r} needs priority, to say who displaces whom")
        pools = self._pools()
        for pool in pools.values():
            if (pool.breakdowns or len(pools) > 1) and pool._peak > _MOST_TRACKED_SERVERS:
                raise ValueError(
                    f"servers must be at most {_MOST_TRACKED_SERVERS:,} with breakdowns or with "
                    f"several pools, got {pool._peak}"
                )
        if discipline == "ps":
            self._check_sharing(*pools.values())

    def __repr__(self) -> str:
        plain = vars(Station())
        given = (f"{name}={value!r}" for name, value in vars(self).items() if value != plain[name])
        return f"Station({', '.join(given)})"

    def _pools(self) -> dict[str, Pool]:
        """The pools, each with its breakdowns. Plain servers are one pool with no name."""
        if not isinstance(self.servers, Mapping):
            return {"": Pool(servers=self.servers, breakdowns=self.breakdowns)}
        return {
            name: replace(pool, breakdowns=pool.breakdowns or self.breakdowns)
            for name, pool in self.servers.items()
        }

    def _check_sharing(self, pool: Pool, *_: Pool) -> None:
        shifts = pool.servers if isinstance(pool.servers, Shifts) else None
        conflicts = {
            "pools, since all servers are shared": isinstance(self.servers, Mapping),
            "patience, since nobody waits; give patience to Arrivals instead": self.patience,
            "priority unless preemption='resume', since nobody holds a server": (
                self.priority and self.preemption != "resume"
            ),
            "shifts with jobs='restart', since no job belongs to one server": (
                shifts and shifts.jobs == "restart"
            ),
            "breakdowns other than clock='calendar', jobs='resume', since no job belongs to one "
            "server": pool.breakdowns
            and (pool.breakdowns.clock, pool.breakdowns.jobs) != ("calendar", "resume"),
        }
        for cause, found in conflicts.items():
            if found:
                raise ValueError(f"discipline='ps' cannot be combined with {cause}")


def as_patience(name: str, value: Any) -> Law | None:
    """Return the law of a patience, or None if it is endless."""
    endless = value is None or (isinstance(value, float) and value == math.inf)
    return None if endless else as_duration(name, value)


def _checked_servers(servers: Any) -> float | Shifts | Mapping[str, Pool]:
    if not isinstance(servers, Mapping):
        return Pool(servers=servers).servers
    if not servers:
        raise ValueError("servers must hold at least one pool, got none")
    for name, pool in servers.items():
        checked_name("each key of servers", name)
        if not isinstance(pool, Pool):
            raise TypeError(f"servers[{name!r}] must be a Pool, got {pool!r}")
    return FrozenMap(servers)


def _checked_priority(priority: Any) -> Mapping[str, int] | None:
    if priority is None:
        return None
    if isinstance(priority, list | tuple):
        if len({checked_name("each class in priority", name) for name in priority}) < len(priority):
            raise ValueError(f"priority must name each class once, got {priority}")
        priority = {name: rank for rank, name in enumerate(priority)}
    if not isinstance(priority, Mapping):
        raise TypeError(
            f"priority must be a list of classes or a mapping of class to rank, got {priority!r}"
        )
    return FrozenMap(
        {
            checked_name("each class in priority", name): _checks.integer(
                f"priority[{name!r}]", rank, low=None
            )
            for name, rank in priority.items()
        }
    )


def _checked_balking(name: str, value: object) -> tuple[float, ...]:
    return tuple(_checks.vector(name, value, _checks.PROBABILITY).tolist())


def _checked_target(name: str, value: object) -> float:
    return _checks.real(name, value, _checks.NON_NEGATIVE)
