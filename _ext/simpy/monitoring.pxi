# Measurements that SimPy leaves to the program. They schedule nothing, so they change no run.

from libc.math cimport NAN, isfinite

from stochcore.stats._accumulators cimport (
    Tally,
    TimeWeighted,
    moments_add,
    path_start,
    path_update,
)

from array import array

import numpy as np

from stochcore import _checks


@cython.final
cdef class ResourceMonitor:
    """ResourceMonitor(resource, *, side=None, quantiles=None)\n--\n
    Waits, queue length and use of a resource, store or container, from now on.

    It follows the requests for a `Resource`, and the gets from anything else. Attach it before
    they are made: a request that is already waiting counts in the queue but not in the waits.

    Parameters
    ----------
    resource : BaseResource
        What to watch.
    side : {"put", "get"}, optional
        Which of its two queues to follow. Use two monitors to follow both.
    quantiles : array_like, optional
        Probabilities, such as ``[0.5, 0.9]``, whose quantiles of the wait `summary` is to give.
        Every wait is then kept, in eight bytes.

    Attributes
    ----------
    waits : Tally
        Each wait that has ended, whether the request was granted or cancelled.
    queue : TimeWeighted
        The number of requests waiting.
    held : TimeWeighted
        The number of users or items, or a container's level.
    granted, abandoned : int
        The numbers of requests that were granted, and that were cancelled while they waited.

    Examples
    --------
    >>> env = sc.simpy.Environment()
    >>> pump = sc.simpy.Resource(env)
    >>> monitor = sc.simpy.monitoring.ResourceMonitor(pump)
    >>> first, second = pump.request(), pump.request()
    >>> env.run(until=10)
    >>> monitor.queue.mean, monitor.utilization
    (1.0, 1.0)
    """

    cdef readonly Tally waits
    cdef readonly long long granted, abandoned
    cdef TimeWeighted queue_path, held_path, capacity_path
    cdef BaseResource resource
    cdef bint follows_puts
    cdef dict joined_at  # for each waiting claim
    cdef tuple quantiles
    cdef object kept_waits  # None unless there are quantiles
    cdef ResourceMonitor other  # the monitor that the resource had before this one

    def __cinit__(self):
        self.waits, self.joined_at, self.quantiles = Tally(), {}, ()
        self.queue_path, self.held_path = TimeWeighted(), TimeWeighted()
        self.capacity_path = TimeWeighted()

    def __init__(self, resource, *, side=None, quantiles=None):
        if not isinstance(resource, BaseResource):
            raise TypeError(
                "resource must be a resource, store or container of stochcore.simpy, "
                f"got {resource!r}"
            )
        if self.resource is not None:
            raise RuntimeError("this monitor is already attached")
        if side is None:
            side = "put" if isinstance(resource, Resource) else "get"
        self.follows_puts = _checks.option("side", side, ("put", "get")) == "put"
        if quantiles is not None:
            shares = _checks.array("quantiles", quantiles, _checks.PROBABILITY)
            self.quantiles, self.kept_waits = tuple(np.unique(shares).tolist()), array("d")
        self.resource = resource
        cdef double now = self.now()
        for path in (self.queue_path, self.held_path, self.capacity_path):
            path_start(&(<TimeWeighted>path).path, now, 0)
        self.observe()
        self.other, self.resource.monitor = self.resource.monitor, self

    @property
    def queue(self):
        """The number of requests waiting, up to now."""
        self.observe()
        return self.queue_path

    @property
    def held(self):
        """The number of users or items, or a container's level, up to now."""
        self.observe()
        return self.held_path

    @property
    def utilization(self):
        """The mean held over the mean capacity; NaN if the capacity is unlimited."""
        self.observe()
        cdef double capacity = self.capacity_path.mean
        return self.held_path.mean / capacity if isfinite(capacity) and capacity > 0 else NAN

    def wait_quantile(self, p):
        """Return a quantile of the waits that have ended, or NaN if none has.

        Parameters
        ----------
        p : float
            The share of the waits below it. The monitor must have been given `quantiles`, but `p`
            need not be among them.
        """
        p = _checks.real("p", p, _checks.PROBABILITY)
        if self.kept_waits is None:
            raise ValueError(f"the waits were not kept; make the monitor with quantiles=[{p}]")
        # A copy, since an array cannot grow while a view of it lives on in some traceback.
        waits = np.array(self.kept_waits)
        return float(np.quantile(waits, p, overwrite_input=True)) if waits.size else NAN

    def reset(self):
        """Forget the past, as after a warm-up. Waits in progress will count in full."""
        self.observe()
        for statistic in (self.waits, self.queue_path, self.held_path, self.capacity_path):
            statistic.reset()
        self.granted = self.abandoned = 0
        if self.kept_waits is not None:
            self.kept_waits = array("d")

    def summary(self):
        """Return the measures as a dictionary, fit to be the result of a replication.

        The keys are ``mean_wait``, ``mean_queue``, ``mean_held``, ``throughput`` (grants per
        unit of time), ``p_abandon`` (the share of ended requests that were cancelled) and, if
        the capacity is finite, ``utilization``. Each of `quantiles` adds one such as
        ``wait_p90``. A measure with no data is NaN.
        """
        self.observe()
        cdef double ended = self.granted + self.abandoned, duration = self.queue_path.duration
        measures = {
            "mean_wait": self.waits.mean,
            "mean_queue": self.queue_path.mean,
            "mean_held": self.held_path.mean,
            "throughput": self.granted / duration if duration else NAN,
            "p_abandon": self.abandoned / ended if ended else NAN,
        }
        if isfinite(self.capacity_path.path.value):
            measures["utilization"] = self.utilization
        for p in self.quantiles:
            measures[f"wait_p{100 * p:z.10g}"] = self.wait_quantile(p)
        return measures

    def __repr__(self):
        measures = ", ".join([f"{name} {value:.4g}" for name, value in self.summary().items()])
        return f"<ResourceMonitor: {measures}>"

    def __getstate__(self):
        paths = self.queue_path, self.held_path, self.capacity_path
        counts = self.waits, self.granted, self.abandoned
        kept = self.quantiles, self.kept_waits
        return paths, counts, kept, self.resource, self.follows_puts, self.joined_at, self.other

    def __setstate__(self, state):
        paths, counts, kept, self.resource, self.follows_puts, joined_at, self.other = state
        self.joined_at, (self.quantiles, self.kept_waits) = <dict?>joined_at, kept
        self.queue_path, self.held_path, self.capacity_path = [<TimeWeighted?>p for p in paths]
        self.waits, self.granted, self.abandoned = <Tally?>counts[0], counts[1], counts[2]

    cdef double now(self) except? -1:
        if self.resource is None:
            raise RuntimeError("this monitor is not attached to a resource")
        return time_of(env_of(self.resource))

    cdef int joined(self, claim, Side* side) except -1:
        if self.follows_puts == (side == &PUTTING):
            self.joined_at[claim] = self.now()
        return 0 if self.other is None else self.other.joined(claim, side)

    cdef int left(self, claim, bint granted) except -1:
        cdef double wait
        joined_at = self.joined_at.pop(claim, None)
        if joined_at is not None:
            wait = self.now() - <double>joined_at
            moments_add(&self.waits.moments, wait)
            if self.kept_waits is not None:
                self.kept_waits.append(wait)
            self.granted += granted
            self.abandoned += not granted
        return 0 if self.other is None else self.other.left(claim, granted)

    cdef int observe(self) except -1:
        cdef double now = self.now()
        cdef Line queue = queue_of(self.resource, &PUTTING if self.follows_puts else &GETTING)
        path_update(&self.queue_path.path, now, queue.size())
        path_update(&self.held_path.path, now, held_by(self.resource))
        path_update(&self.capacity_path.path, now, capacity_of(self.resource))
        return 0 if self.other is None else self.other.observe()


cdef double held_by(BaseResource resource) except? -1:
    if isinstance(resource, Resource):
        return line_of(resource, resource.user_line, &USERS).size()
    if isinstance(resource, Store):
        return items_of(<Store>resource).size()
    return getattr(resource, "level", 0)


def living_processes(Environment env not None):
    """The dictionary in which `env` keeps, from now on, the processes that have not ended."""
    if env.living is None:
        env.living = {}
    return env.living


publish("monitoring", (ResourceMonitor,))
