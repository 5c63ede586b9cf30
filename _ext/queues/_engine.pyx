"""One run of a queueing network: the event loop, and what Python can ask of it."""

cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from cpython.object cimport PyObject
from cpython.pycapsule cimport PyCapsule_GetPointer, PyCapsule_New
from cpython.sequence cimport PySequence_Fast_ITEMS
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t, intptr_t
from libc.stdlib cimport free, realloc
from libc.string cimport memset

from stochcore._signals cimport poll
from stochcore.des._event_list cimport Due, events_next_time, events_pop
from stochcore.distributions._sampler cimport Sampler
from stochcore.queues._arrivals cimport add_resident, await_arrival, next_arrival_time, on_arrival
from stochcore.queues._assembly cimport build_histograms, build_model, free_model
from stochcore.queues._histogram cimport (
    Histogram, histogram_clear, histogram_count, histogram_quantile,
)
from stochcore.queues._lone_station cimport is_lone_station, run_window
from stochcore.queues._memory cimport Vector
from stochcore.queues._records cimport trace_paths
from stochcore.queues._servers cimport start_shift, start_uptime
from stochcore.queues._service cimport on_failure, on_repair, on_review, on_shift_change
from stochcore.queues._sharing cimport finished_sharer
from stochcore.queues._state cimport (
    ARRIVAL, COMPLETION, DEADLOCKED, FAILURE, FINISHED, IMPATIENCE, OVERCROWDED, REPAIR, REVIEW,
    RUNNING, SHARED_COMPLETION, STALLED, TOO_SHORT, Customer, Model, Pool, Server, Source, Station,
    Totals, end_run,
)
from stochcore.queues._statistics cimport close_period
from stochcore.queues._visits cimport on_completion, on_impatience

import numpy as np

from stochcore.queues import _errors

cnp.import_array()

cdef Totals no_totals
memset(&no_totals, 0, sizeof(Totals))

FIELDS = tuple(<dict>no_totals)
OUTCOMES = ("present", "served", "lost", "balked", "abandoned")
RECORD = np.dtype(
    [(name, "i8") for name in "customer station customer_class pool outcome".split()]
    + [(name, "f8") for name in "arrival service patience start end departure wait".split()]
)
POINT = np.dtype([(name, "f8") for name in "time waiting busy blocked present staffed".split()])
CUSTOMER_BYTES = sizeof(Customer)

cdef enum:
    SLICE = 1 << 18  # events between looks at Ctrl-C
    STEPS = 16  # that `poll` counts for adding a resident, or for closing a row of a period
    # Events without progress that show a run to be going nowhere, and more for each customer.
    STALL_EVENTS = 1 << 24
    STALL_EVENTS_PER_CUSTOMER = 64


cdef int64_t run_slice(Model* model, int64_t most) except -1 nogil:
    """Handle about `most` events, or all before the horizon, and return how many that was."""
    cdef int64_t count = 0
    cdef int64_t in_window = is_lone_station(model)
    while in_window and count < most:
        in_window = run_window(model)
        count += in_window
    return count + run_events(model, most - count)


cdef int64_t run_events(Model* model, int64_t most) except -1 nogil:
    cdef Due event
    cdef void* subject
    cdef int64_t count = 0
    while count < most and events_next_time(&model.events) < model.horizon:
        count += 1
        event = events_pop(&model.events)
        model.now = event.time
        subject = <void*><intptr_t>event.payload
        if event.priority == ARRIVAL:
            on_arrival(model, <Source*>subject)
        elif event.priority == COMPLETION:
            on_completion(model, <Customer*>subject)
        else:
            on_other_event(model, event.priority, subject)
        if model.tracing:
            trace_paths(model)
    return count


cdef int on_other_event(Model* model, int kind, void* subject) except -1 nogil:
    if kind == IMPATIENCE:
        return on_impatience(model, <Customer*>subject)
    if kind == SHARED_COMPLETION:
        return on_completion(model, finished_sharer(model, <Station*>subject))
    if kind == REVIEW:
        return on_review(model, <Station*>subject)
    if kind == FAILURE:
        return on_failure(model, <Server*>subject)
    if kind == REPAIR:
        return on_repair(model, <Server*>subject)
    return on_shift_change(model, <Pool*>subject)


cdef int open_for_business(Model* model) except -1 nogil:
    cdef Pool* pool
    cdef int i, j, k
    for i in range(model.station_count):
        for j in range(model.stations[i].pool_count):
            pool = &model.stations[i].pools[j]
            start_shift(model, pool)
            for k in range(<int>pool.peak if pool.servers else 0):
                start_uptime(model, &pool.servers[k])
    return 0


cdef void free_items(owner) noexcept:
    free(PyCapsule_GetPointer(owner, NULL))


cdef object taken_from(Vector* vector, dtype):
    """An array that takes over a vector's memory, which may be too large to copy."""
    cdef cnp.npy_intp size = vector.size * dtype.itemsize
    if size == 0:
        return np.empty(0, dtype)
    cdef char* items = <char*>realloc(vector.items, size)
    if items != NULL:
        vector.items, vector.capacity = items, vector.size
    items = vector.items
    owner = PyCapsule_New(items, NULL, free_items)
    memset(vector, 0, sizeof(Vector))
    cdef cnp.ndarray array = cnp.PyArray_SimpleNewFromData(1, &size, cnp.NPY_UINT8, items)
    cnp.set_array_base(array, owner)
    return array.view(dtype)


cdef class Engine:
    """The state of one run, at time 0 to begin with.

    With `drain`, the run finishes once the arrivals have ended and those who came have gone.
    `customers` ends the arrivals early; if there are none, it counts completed services.
    """

    cdef readonly bint is_random  # whether any input is not a constant
    cdef Model model
    cdef Histogram** histograms  # by row, or NULL
    cdef object plan, stream, checkpoint
    cdef list samplers
    cdef size_t row_count
    cdef int64_t per_slice  # SLICE, or fewer if an event may search through much
    cdef int64_t unpolled  # events since the last look at Ctrl-C
    # The clock and a count of progress when each last changed, and the events since.
    cdef double last_time
    cdef int64_t last_progress, frozen_events, fruitless_events

    def __init__(
        self, plan, stream, *, int64_t customers=0, bint drain=False, bint quantiles=False,
        bint records=False, bint paths=False, checkpoint=None,
    ):
        cdef Model* model = &self.model
        cdef int64_t unchecked = 0
        self.plan, self.stream, self.checkpoint = plan, stream, checkpoint
        self.samplers = []
        self.row_count = len(plan.layout.rows)
        build_model(model, plan, self.sampler_for)
        if quantiles:
            self.histograms = build_histograms(model, self.row_count)
        model.recording, model.tracing = records, paths
        breadth = max(plan.breadth, model.station_count if paths else 0)
        self.per_slice = SLICE // (1 + breadth // 16) + 1
        model.open_sources = model.source_count + (not drain or model.source_count == 0)
        model.guest_limit = customers
        model.completion_limit = 0 if model.source_count else customers
        open_for_business(model)
        for station, customer_class, count in plan.population:
            for _ in range(<int64_t>count):
                add_resident(model, &model.stations[<int>station].cells[<int>customer_class])
                poll(&unchecked, STEPS)
        for i in range(model.source_count):
            await_arrival(model, &model.sources[i], next_arrival_time(&model.sources[i], 0))
        if paths:
            trace_paths(model)

    def __dealloc__(self):
        free_model(&self.model)

    def sampler_for(self, spec):
        self.is_random |= spec.stream is not None
        stream = self.stream if spec.stream is None else self.stream.child(spec.stream)
        sampler = Sampler(spec.law, stream, exclusive=True)
        self.samplers.append(sampler)
        return sampler

    @property
    def now(self):
        return self.model.now

    def skip(self, int64_t events):
        """Handle a number of events, or all that are left; return whether any remain."""
        cdef int64_t done
        self.model.horizon = INFINITY
        for done in range(0, events, self.per_slice):
            with nogil:
                run_events(&self.model, min(self.per_slice, events - done))
            self.check_in()
        if self.model.ending != RUNNING:
            raise self.fault()
        return events_next_time(&self.model.events) < INFINITY

    def run_periods(self, ends):
        """Run to each time in turn, and return the totals by period, row and field."""
        return run_together((self,), 0, ends)[0]

    cdef int run(self, double warmup, const double[::1] ends, Totals* rows) except -1 nogil:
        cdef size_t i
        cdef int64_t unchecked = 0
        if warmup > 0:
            self.advance(warmup)
            if self.model.ending == FINISHED:
                self.model.ending = TOO_SHORT
            close_period(&self.model, rows, self.row_count)
            for i in range(self.row_count if self.histograms else 0):
                if self.histograms[i]:
                    histogram_clear(self.histograms[i])
        for i in range(<size_t>ends.shape[0]):
            self.advance(ends[i])
            close_period(&self.model, rows + i * self.row_count, self.row_count)
            poll(&unchecked, STEPS * self.row_count)
        if self.model.ending != RUNNING and self.model.ending != FINISHED:
            with gil:
                raise self.fault()
        return 0

    cdef int advance(self, double until) except -1 nogil:
        cdef Model* model = &self.model
        cdef int64_t most, count
        while model.ending == RUNNING:
            model.horizon = until
            most = max(self.per_slice - self.unpolled, 1)
            count = run_slice(model, most)
            self.unpolled += count
            if count >= most:
                self.check_progress(until == INFINITY)
                with gil:
                    self.check_in()
            elif until == INFINITY:
                end_run(model, FINISHED)
            elif model.ending == RUNNING:
                model.now = until
                break
        return 0

    cdef int check_in(self) except -1:
        """Only the main thread hears Ctrl-C; a worker learns of it from its checkpoint."""
        self.unpolled = 0
        PyErr_CheckSignals()
        if self.checkpoint is not None:
            self.checkpoint()
        return 0

    cdef void check_progress(self, bint open_ended) noexcept nogil:
        cdef Model* model = &self.model
        cdef int64_t limit = STALL_EVENTS + STALL_EVENTS_PER_CUSTOMER * model.customers_made
        cdef int64_t progress = model.guests + model.guests_gone
        if model.source_count == 0:
            progress = model.completions
        self.frozen_events += self.unpolled
        self.fruitless_events += self.unpolled
        if model.now != self.last_time:
            self.frozen_events = 0
        if progress != self.last_progress or not open_ended:
            self.fruitless_events = 0
        self.last_time, self.last_progress = model.now, progress
        if max(self.frozen_events, self.fruitless_events) > limit:
            end_run(model, STALLED)

    cdef object fault(self):
        cdef Model* model = &self.model
        names = self.plan.names
        present = {names[i]: model.stations[i].present for i in range(model.station_count)}
        if model.ending == DEADLOCKED:
            stuck = [names[i] for i in range(model.station_count) if model.stations[i].stuck]
            return _errors.deadlock(model.now, stuck)
        if model.ending == OVERCROWDED:
            return _errors.overcrowding(model.now, present, model.max_present)
        if model.ending == TOO_SHORT:
            return ValueError(f"the run ended at time {model.now:.6g}, within its warmup")
        return _errors.stall(model.now, present, frozen=self.frozen_events > STALL_EVENTS)

    def wait_quantile(self, size_t row, double p):
        """NaN for a row that keeps no waits."""
        cdef Histogram* histogram = self.histogram(row)
        return histogram_quantile(histogram, min(max(p, 0.0), 1.0)) if histogram else NAN

    def waits_up_to(self, size_t row, double limit):
        """How many waits so far were at most `limit`, to the resolution of the quantiles."""
        cdef Histogram* histogram = self.histogram(row)
        return histogram_count(histogram, limit) if histogram else NAN

    cdef Histogram* histogram(self, size_t row) noexcept:
        return self.histograms[row] if self.histograms and row < self.row_count else NULL

    def records(self):
        """Hand over the records. The run cannot go on afterwards."""
        return taken_from(&self.model.records, RECORD)

    def paths(self):
        """Hand over the paths. The run cannot go on afterwards."""
        cdef Model* model = &self.model
        return [taken_from(&model.stations[i].path, POINT) for i in range(model.station_count)]


def run_together(tuple engines not None, double warmup, const double[::1] ends not None):
    """Run engines of one plan, and return the totals by engine, period, row and field.

    The GIL is given up once for them all; threads that traded it at every short run would crawl.
    """
    cdef Engine first = engines[0]
    if ends.shape[0] == 0 or any([(<Engine?>engine).plan is not first.plan for engine in engines]):
        raise ValueError("there must be at least one period, and only one plan")
    cdef cnp.npy_intp[4] shape = [len(engines), ends.shape[0], first.row_count, len(FIELDS)]
    cdef cnp.ndarray totals = cnp.PyArray_EMPTY(4, shape, cnp.NPY_DOUBLE, 0)
    cdef Totals* rows = <Totals*>cnp.PyArray_DATA(totals)
    cdef PyObject** items = PySequence_Fast_ITEMS(engines)
    cdef Py_ssize_t i
    with nogil:
        for i in range(shape[0]):
            if i:
                (<Engine>items[i]).unpolled = (<Engine>items[i - 1]).unpolled
            (<Engine>items[i]).run(warmup, ends, rows + i * shape[1] * shape[2])
    return totals
