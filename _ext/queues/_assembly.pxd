# Setting up the state of a run from a `Plan`, and taking it down again.
#
# `sampler_for` turns an `Input` of the plan into a `Sampler` that lives as long as the model.

from libc.math cimport INFINITY
from libc.stdlib cimport free

from stochcore._cache cimport CACHE_LINE
from stochcore.des._event_list cimport events_free
from stochcore.distributions._sampler cimport Buffer, Sampler
from stochcore.queues._histogram cimport Histogram
from stochcore.queues._memory cimport Link, allocate, clear_list, free_arena
from stochcore.queues._state cimport (
    FIFO, FINISH, SHARING, UNLIMITED, Account, Cell, Customer, Discipline, Draws, Interruption,
    Line, Model, Pool, Route, Server, Share, Source, Station, Step, Timetable,
)


cdef inline Buffer* buffer_for(spec, sampler_for) except? NULL:
    return NULL if spec is None else &(<Sampler?>sampler_for(spec)).buffer


cdef inline double* copy_floats(Model* model, tuple values) except NULL:
    cdef double* floats = <double*>allocate(&model.arena, len(values), sizeof(double))
    for i in range(len(values)):
        floats[i] = values[i]
    return floats


cdef inline int build_timetable(Model* model, Timetable* table, plan) except -1:
    table.edges = copy_floats(model, plan.edges)
    table.values = copy_floats(model, plan.values)
    table.pieces = len(plan.values)
    return 0


cdef inline Step* step_at(Model* model, int index) noexcept:
    return NULL if index < 0 else &model.steps[index]


cdef inline int build_step(Model* model, Step* step, plan, sampler_for) except -1:
    step.station_count = len(plan.stations)
    step.stations = <Station**>allocate(&model.arena, step.station_count, sizeof(Station*))
    for i in range(step.station_count):
        step.stations[i] = &model.stations[<int>plan.stations[i]]
    step.by_waiting = plan.by_waiting
    step.ties = buffer_for(plan.ties, sampler_for)
    step.new_class = plan.new_class
    step.on_path = plan.on_path
    step.following = step_at(model, plan.following)
    return 0


cdef inline int build_route(Model* model, Route* route, plan) except -1:
    route.count = len(plan.steps)
    route.thresholds = copy_floats(model, plan.thresholds)
    route.steps = <Step**>allocate(&model.arena, route.count, sizeof(Step*))
    for i in range(route.count):
        route.steps[i] = step_at(model, plan.steps[i])
    return 0


cdef inline int build_draws(Model* model, Draws* draws, plan, sampler_for) except -1:
    if plan is None:
        return 0
    draws.service = buffer_for(plan.service, sampler_for)
    draws.routing = buffer_for(plan.routing, sampler_for)
    draws.patience = buffer_for(plan.patience, sampler_for)
    draws.balking = buffer_for(plan.balking, sampler_for)
    cdef tuple by_pool = plan.pool_service
    if by_pool:
        draws.pool_service = <Buffer**>allocate(&model.arena, len(by_pool), sizeof(Buffer*))
        for i in range(len(by_pool)):
            draws.pool_service[i] = buffer_for(by_pool[i], sampler_for)
    return 0


cdef inline int build_cell(Model* model, Station* station, plan, sampler_for) except -1:
    cdef Cell* cell = &station.cells[<int>plan.customer_class]
    cell.customer_class = plan.customer_class
    cell.station = station
    cell.journey = &model.journeys[cell.customer_class]
    cell.line = &station.lines[2 * <int>plan.line + 1]
    cell.level = cell.line.rank // 2
    cell.account.row = plan.row
    cell.account.target_wait = plan.target_wait
    cell.balking = copy_floats(model, plan.balking)
    cell.balking_count = len(plan.balking)
    build_route(model, &cell.route, plan.route)
    build_draws(model, &cell.fresh, plan.fresh, sampler_for)
    return build_draws(model, &cell.routed, plan.routed, sampler_for)


cdef inline int build_lines(Model* model, Station* station, tuple plans) except -1:
    """Each line of the plan, preceded by one for its interrupted customers."""
    cdef Line* line
    cdef Pool* pool
    cdef int i, j, rank
    station.lines = <Line*>allocate(&model.arena, 2 * len(plans), sizeof(Line))
    station.line_count = 2 * len(plans)
    for i in range(station.line_count):
        line, plan = &station.lines[i], plans[i // 2]
        clear_list(&line.members)
        line.rank = 2 * plan.level + i % 2
        line.discipline = station.discipline if i % 2 else FIFO
        line.pool_count = len(plan.pools)
        line.pools = <Pool**>allocate(&model.arena, line.pool_count, sizeof(Pool*))
        for j in range(line.pool_count):
            line.pools[j] = &station.pools[<int>plan.pools[j]]
    for rank in range(2 * station.levels):
        for i in range(station.line_count):
            line = &station.lines[i]
            for j in range(line.pool_count if line.rank == rank else 0):
                pool = line.pools[j]
                pool.lines[pool.line_count] = line
                pool.line_count += 1
    return 0


cdef inline int build_pool(Model* model, Pool* pool, plan, sampler_for) except -1:
    pool.account.row = plan.row
    build_timetable(model, &pool.staffing, plan.staffing)
    for i in range(pool.staffing.pieces):
        pool.peak = max(pool.peak, pool.staffing.values[i])
    pool.at_shift_end = <Interruption><int>plan.at_shift_end
    pool.at_failure = <Interruption><int>plan.at_failure
    pool.uptime = buffer_for(plan.uptime, sampler_for)
    pool.repair = buffer_for(plan.repair, sampler_for)
    pool.wears = plan.wears
    clear_list(&pool.idle)
    if plan.tracked:
        pool.servers = <Server*>allocate(&model.arena, <size_t>pool.peak, sizeof(Server))
        for i in range(<int>pool.peak):
            pool.servers[i].pool = pool
    return 0


cdef inline int build_pools(Model* model, Station* station, plan, sampler_for) except -1:
    cdef bint interrupts = station.at_preemption != FINISH
    cdef Pool* pool
    station.pools = <Pool*>allocate(&model.arena, len(plan.pools), sizeof(Pool))
    station.pool_count = len(plan.pools)
    for i in range(station.pool_count):
        pool = &station.pools[i]
        pool.station = station
        pool.index = i
        pool.lines = <Line**>allocate(&model.arena, 2 * len(plan.lines), sizeof(Line*))
        build_pool(model, pool, plan.pools[i], sampler_for)
        interrupts |= pool.at_shift_end != FINISH or pool.at_failure != FINISH
    for i in range(station.pool_count if interrupts and station.discipline != SHARING else 0):
        station.pools[i].serving = <Link*>allocate(&model.arena, station.levels, sizeof(Link))
        for level in range(station.levels):
            clear_list(&station.pools[i].serving[level])
    return 0


cdef inline int build_station(Model* model, Station* station, plan, sampler_for) except -1:
    station.row = plan.row
    station.capacity = UNLIMITED if plan.capacity == INFINITY else plan.capacity
    station.blocks = plan.blocks
    station.discipline = <Discipline><int>plan.discipline
    station.levels = plan.levels
    station.at_preemption = <Interruption><int>plan.at_preemption
    station.lottery = buffer_for(plan.lottery, sampler_for)
    clear_list(&station.held_up)
    if station.discipline == SHARING:
        station.shares = <Share*>allocate(&model.arena, station.levels, sizeof(Share))
    build_pools(model, station, plan, sampler_for)
    build_lines(model, station, plan.lines)
    station.cells = <Cell*>allocate(&model.arena, model.class_count, sizeof(Cell))
    for i in range(model.class_count):
        station.cells[i].account.row = -1
    for cell in plan.cells:
        build_cell(model, station, cell, sampler_for)
    cdef Pool* pool = station.pools
    station.plain = (
        station.discipline == FIFO and len(plan.lines) == 1 and pool.staffing.edges[1] == INFINITY
        and pool.account.row < 0 and pool.servers == NULL and pool.serving == NULL
    )
    return 0


cdef inline const double* floats_of(values) except? NULL:
    """The data of an array that the plan keeps alive; NULL if there is none."""
    cdef const double[::1] view = values
    return &view[0] if values is not None and len(view) else NULL


cdef inline int build_source(Model* model, Source* source, plan, sampler_for) except -1:
    cdef Timetable* table = &source.rates
    source.customer_class = plan.customer_class
    build_route(model, &source.route, plan.route)
    source.routing = buffer_for(plan.routing, sampler_for)
    source.gaps = buffer_for(plan.gaps, sampler_for)
    source.batch = buffer_for(plan.batch, sampler_for)
    source.patience = buffer_for(plan.patience, sampler_for)
    if plan.times is not None:
        source.times = floats_of(plan.times)
        source.service = floats_of(plan.service)
        source.trace_size = len(plan.times)
    if plan.rates is not None:
        build_timetable(model, table, plan.rates)
        for i in range(table.pieces):
            source.cycle_mass += table.values[i] * (table.edges[i + 1] - table.edges[i])
        if table.edges[table.pieces] == INFINITY:
            source.cycle_mass = INFINITY
    return 0


cdef inline int build_model(Model* model, plan, sampler_for) except -1:
    """Fill in a model that is all zeros. It must be freed even if this fails."""
    cdef int most_pools = 1
    model.max_present = plan.max_present
    model.overall_row = plan.overall_row
    model.class_count = len(plan.classes)
    model.stations = <Station*>allocate(&model.arena, len(plan.stations), sizeof(Station))
    model.station_count = len(plan.stations)
    model.steps = <Step*>allocate(&model.arena, len(plan.steps), sizeof(Step))
    model.sources = <Source*>allocate(&model.arena, len(plan.sources), sizeof(Source))
    model.source_count = len(plan.sources)
    model.journeys = <Account*>allocate(&model.arena, model.class_count, sizeof(Account))
    for i in range(model.station_count):
        model.stations[i].index = i
        build_station(model, &model.stations[i], plan.stations[i], sampler_for)
        most_pools = max(most_pools, model.stations[i].pool_count)
    for i in range(<int>len(plan.steps)):
        build_step(model, &model.steps[i], plan.steps[i], sampler_for)
    for i in range(model.source_count):
        build_source(model, &model.sources[i], plan.sources[i], sampler_for)
    for i in range(model.class_count):
        model.journeys[i].row = plan.journey_rows[i]
    cdef size_t size = sizeof(Customer) + (most_pools - 1) * sizeof(double)
    model.customer_size = (size + CACHE_LINE - 1) // CACHE_LINE * CACHE_LINE
    return 0


cdef inline Histogram* histogram_for(Model* model, int row, Histogram** by_row) except? NULL:
    if row >= 0 and by_row[row] == NULL:
        by_row[row] = <Histogram*>allocate(&model.arena, 1, sizeof(Histogram))
    return by_row[row] if row >= 0 else NULL


cdef inline int attach_histograms(
    Model* model, Account* account, int parent_row, Histogram** by_row
) except -1:
    account.histogram = histogram_for(model, parent_row, by_row)
    account.class_histogram = histogram_for(model, account.row, by_row)
    return 0


cdef inline Histogram** build_histograms(Model* model, size_t row_count) except NULL:
    """A histogram of waits for each row of the report but those of pools."""
    cdef Histogram** by_row = <Histogram**>allocate(&model.arena, row_count, sizeof(Histogram*))
    cdef Station* station
    for i in range(model.class_count):
        attach_histograms(model, &model.journeys[i], model.overall_row, by_row)
        for j in range(model.station_count):
            station = &model.stations[j]
            attach_histograms(model, &station.cells[i].account, station.row, by_row)
    return by_row


cdef inline void free_model(Model* model) noexcept:
    cdef Station* station
    for i in range(model.station_count):
        station = &model.stations[i]
        for j in range(station.line_count):
            free(station.lines[j].crowd.items)
            events_free(&station.lines[j].by_need)
        for j in range(station.levels if station.shares else 0):
            events_free(&station.shares[j].finishes)
        free(station.path.items)
    free(model.records.items)
    free(model.departures.items)
    events_free(&model.events)
    free_arena(&model.arena)
