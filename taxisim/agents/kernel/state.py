"""Everything that the kernel reads and writes. Times are in steps; nodes and taxis count from 0."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from taxisim.agents.kernel.errand_state import Batteries, Chargers, Errands, SpellGrid
from taxisim.base.arrays import (
    Bools,
    FloatGrid,
    Floats,
    Int32Grid,
    Int32s,
    Int64Grid,
    Int64s,
    UInt64s,
)
from taxisim.compiled import Struct
from taxisim.model.activities import ACTIVITIES
from taxisim.network.routing import Nearby, Routes

NONE = -1
NEVER = 2**31 - 1
"""Later than any horizon, and longer than any route."""
NO_SERIAL = 2**62

# A request's kind is a sum of these flags, and each kind has its own queue.
SHARES, HAILS = 1, 2
KINDS = 4

# A request's state.
UNUSED, QUEUED, BOOKED, RIDING, DELIVERED, ABANDONED = range(6)

# When a taxi would fetch a new rider: at once, on the way to its drop-offs, or after its last stop.
# Those that are not closed are called open.
TAKES_NOW, TAKES_ON_THE_WAY, TAKES_LATER, CLOSED = range(4)

WHEEL_STEPS = 4096
# The lanes of the taxis that drive through their next node.
WALKING, DRIVING_OPEN, DRIVING_CLOSED = LANES = range(3)

# What vacant taxis do.
STAY, WALK, DRAW_TURN, DRAW_TARGET = range(4)

# The kinds of stop, and of order.
PICKUP, DROPOFF, CHARGE = range(3)
BOOK, MOVE = range(2)

SAMPLE_COLUMNS = ("waiting", "queued", "picked_up", "counted", "waited", *ACTIVITIES)
"""A sample goes on with the taxis that carry one party, two parties, and so on."""

REQUEST = np.dtype(
    [
        ("serial", np.int64),  # Its place in the order of arrival.
        ("older", np.int32),  # Its neighbours in the queue of its kind ...
        ("younger", np.int32),
        ("older_here", np.int32),  # ... and in that of its kind at its origin.
        ("younger_here", np.int32),
        ("origin", np.int32),
        ("destination", np.int32),
        ("direct", np.int32),
        ("detour_limit", np.int32),  # Its detour stays below this.
        ("time", np.int32),  # The pick-up that it asks for. Its wait counts from then.
        ("known", np.int32),  # When the dispatch learns of it: earlier, if it is booked in advance.
        ("gives_up", np.int32),
        ("pickup_by", np.int32),  # Its own limits, or NEVER.
        ("arrive_by", np.int32),
        ("taxi", np.int32),
        ("booking", np.int32),
        ("pickup", np.int32),
        ("dropoff", np.int32),
        ("latest_pickup", np.int32),  # What plans have to keep to ...
        ("longest_ride", np.int32),
        ("planned_pickup", np.int32),  # ... and its pick-up in the plan last gone through.
        ("party", np.uint8),
        ("kind", np.uint8),
        ("state", np.uint8),
        ("wheelchair", np.bool_),
        ("shared", np.bool_),
        ("refusal", np.bool_),  # Whether it counts as refused if it leaves without a taxi.
    ],
    align=True,
)
RequestRecords = Annotated[NDArray[Any], REQUEST]

STOP = np.dtype(
    [
        ("kind", np.uint8),
        ("activity", np.uint8),  # That of an empty taxi on its way there.
        ("joins", np.bool_),  # It needs no halt of its own after another stop at its node.
        ("may_wait", np.bool_),  # By `time_plan`: it or a later stop has yet to open.
        ("slot", np.int32),  # Of its request, or NONE.
        ("node", np.int32),
        ("opens", np.int32),  # It is made no sooner than this ...
        ("closes", np.int32),  # ... and no later.
        ("aim", np.int32),  # After this it is late, which is allowed but dear.
        ("longest_ride", np.int32),  # A drop-off comes at most this long after its pick-up.
        ("duration", np.int32),
        # The rest is what `time_plan` has worked out.
        ("follows", np.int32),  # The node before it, or NONE, and the drive from there.
        ("drive", np.int32),
        ("step", np.int32),
        ("leaves", np.int32),
        ("slack", np.int32),  # A longer delay just before it would break a limit.
        ("parties", np.int16),  # Aboard after it.
        ("dropoffs", np.int16),  # From it to the end of the list.
    ],
    align=True,
)
Stop = Any
"""One record of STOP."""
Stops = Annotated[NDArray[Any], STOP]
StopGrid = Annotated[NDArray[Any], STOP, 2]

LOG_ROW = np.dtype(
    [
        ("taxi", np.int32),
        ("step", np.int32),
        ("activity", np.int32),
        ("parties", np.int32),
        ("node", np.int32),
        ("edge", np.int32),  # The edge that it enters, or NONE where it starts on an activity.
        ("due", np.int32),
        ("site", np.int32),  # Of its charger, or NONE.
        ("odometer", np.float64),
        ("energy", np.float64),
        ("on_duty", np.bool_),
    ],
    align=True,
)
LogRows = Annotated[NDArray[Any], LOG_ROW]


class Rules(Struct):
    booking_range: int
    max_wait: int
    aim_for: int
    """The wait after which a pick-up is late, or NEVER."""
    put_off_until: int
    """The longest wait to which a late rider is put off for the sake of others."""
    books_vacant: bool
    """False where a controller or a batch assigns the vacant taxis."""
    plans_ahead: bool
    """A taxi with stops takes further riders later, and the times of its stops are kept."""
    max_bookings: int
    """The most pick-ups in the list of a taxi that takes riders from the queue."""
    on_booking: bool
    """Plans reach hours ahead. Taxis set out just in time, and their waiting costs nothing."""
    rider_weight: int
    """The cost of a step of a rider's time."""
    scarce_steps: int
    """A taxi of a scarce type counts as this much further away. 0 if no type is scarce."""
    nearest_first: bool
    per_match: bool
    boarding: int
    alighting: int
    share_stops: bool
    is_choosy: bool
    """A taxi on duty and in range may still be unable to serve some riders."""
    firm_duties: bool
    """A taxi is back at its depot when its duty ends, and stands when its break starts."""
    is_electric: bool
    has_errands: bool
    """Either of those two."""
    edge_by_edge: bool
    """Closed taxis sleep from stop to stop, unless something has to see them on the way."""
    is_metered: bool
    """The edges that taxis enter are added up, or noted."""


class Roads(Struct):
    routes: Routes
    inbound: Nearby
    outbound: Nearby
    costs: FloatGrid
    """(edges, costs)"""
    length: Floats
    """By edge, in metres."""
    top_speed: float
    """Metres a step."""


class Fleet(Struct):
    """A taxi is at `node` at step `due`. Until then it is on its way there, or held at a stop."""

    node: Int32s
    due: Int32s
    parked: Bools
    """It stands at its node until it is woken, and `due` may be in the past."""
    target: Int32s
    """The node of its next stop, or the one that it drives to while vacant; else NONE."""
    odometer: Floats
    on_duty: Bools
    on_break: Bools
    depot: Int32s
    """Where it goes when it is off duty, or NONE."""
    seats: Int32s
    wheelchairs: Int32s
    max_parties: Int32s
    is_scarce: Bools
    """These four are those of its type."""
    stops: StopGrid
    """(taxis, most stops), in the order in which they are made."""
    stop_count: Int32s
    bookings: Int32s
    """The pick-ups among its stops."""
    parties: Int32s
    seats_taken: Int32s
    wheelchairs_taken: Int32s
    is_hired_alone: Bools
    """The party that boarded last does not share."""
    free_node: Int32s
    free_at: Int32s
    """Where and when the last stop ends, by `time_plan`."""
    cost_after: Int64Grid
    """With `on_booking`: the cost of what follows each stop, counted from the last stop."""
    sets_out: Int32s
    """It has no reason to head for its next stop before this step."""
    activity: Int32s
    walk: UInt64s
    """Each taxi's random stream."""
    on_node: Int32s
    """The taxis that are on a node in this step and have yet to depart, but for those passing."""
    on_node_count: int


class Wheel(Struct):
    """Every taxi that is not parked is in the list of its `due` step, modulo the wheel's size."""

    first: Int32s
    next: Int32s
    first_passing: Int32Grid
    """(lanes, steps): the same for the taxis that drive through their next node."""
    next_passing: Int32s
    passes_at: Int32s
    """The step in which such a taxi is due. NONE for the others."""
    arrivals_are_over: bool
    alarm: Int32s
    """When a taxi that is parked with stops ahead has to be woken."""
    next_alarm: int
    passing: Int32s
    edges: Int32s
    """Working space: the taxis of one lane that pass a node in this step, and their edges."""


class Supply(Struct):
    """The open taxis, by offer and by node."""

    offer: Int32s
    members: Int32Grid
    """(offers, taxis): the first `count[offer]` entries are the taxis with that offer."""
    count: Int64s
    place: Int32s
    next_here: Int32s
    """(taxis + nodes): a list for each node, from entry taxis + node through its open taxis."""
    previous_here: Int32s
    """By taxi: the entry of `next_here` that leads to it."""
    look_at: Int32s
    """Before this step, the taxi cannot be booked by any rider who is queued now."""


class Slots(Struct):
    """Each request has a slot from its arrival until it is delivered or gives up."""

    requests: RequestRecords
    free: Int32s
    free_count: int
    incoming: RequestRecords
    incoming_done: int
    finished: RequestRecords
    finished_count: int
    deadlines: Int64s
    """A heap of (gives_up << 32) + slot. Entries outlive the bookings that make them void."""
    deadline_count: int


class Queue(Struct):
    """The requests that have no taxi, oldest first: for each kind, and for each kind and node."""

    count: Int64s
    first: Int32s
    last: Int32s
    first_here: Int32Grid
    last_here: Int32Grid
    serial_here: Int64Grid
    """The serial of `first_here`, or NO_SERIAL."""
    nodes: Int32Grid
    """(kinds, nodes): the first `node_count[kind]` entries are the nodes that have a queue."""
    node_count: Int64s
    node_place: Int32Grid
    cursor: Int32s
    """Working space: a request of each kind."""


class Distances(Struct):
    """For each node, a lower bound on the time from it to any queued booker."""

    least: Int64s
    known_up_to: Int64s
    """How many entries of `newcomers` that bound takes in. NONE if there is no bound."""
    newcomers: Int32s
    """A ring of the nodes at which a queue of bookers has started."""
    newcomer_count: int


class Matching(Struct):
    """Working space of the dispatch."""

    rider: Int32s
    """For each taxi, the best queued request that it has found, with its serial and ETA."""
    rider_serial: Int64s
    rider_eta: Int64s
    looked: Int32s
    """The last step in which the taxi looked through the queue."""
    spares_scarce: bool
    """Whether the search under way leaves out the taxis of scarce types."""
    latest_dropoff: int
    """If the taxi that is looking has riders: by when it has to reach its next drop-off."""
    passed_over: bool
    """Whether it has come across a rider whom it may not serve."""
    plan: Stops
    """The stops of the taxi that is asked to share, and then those of the new ride."""
    bidders: Int32s
    bidder_count: int


class Cruising(Struct):
    """The idle policy. Rules that draw have rows of options: edges, or nodes to drive to."""

    rule: int
    row_of: Int32s
    first_option: Int32s
    option: Int32s
    """NONE, or the node that the taxi is on, means that it waits."""
    cumulative: Floats


class Tally(Struct):
    """A request is counted if it is made at or after the warm-up."""

    warmup: int
    horizon: int
    waiting: int
    waiting_from: Int32s
    """A ring, by step, of the riders booked in advance whose wait starts then. Empty if none."""
    counted: int
    counted_waiting: int
    waited: float
    """Steps that counted requests have waited so far."""
    pickups: int
    pickups_after_warmup: int
    taxis: Int64s
    """By activity, as are the next two."""
    taxi_steps: Int64s
    costs: FloatGrid
    loads: Int64s
    """Taxis by the number of parties aboard."""
    driven: int
    driven_empty: int
    """Steps on the road between the warm-up and the horizon."""
    vacant_arrivals: Int64s
    """By node. Empty unless it is asked for."""
    sample_steps: Int64s
    samples: FloatGrid
    sample_count: int


class Orders(Struct):
    """What a controller or a round has decided, to be followed at the start of the step."""

    rows: Int32Grid
    """(BOOK, taxi, slot) or (MOVE, taxi, node)"""
    count: int
    review_fleet: bool
    """The travel times or the taxis' duties have changed."""


class Log(Struct):
    """What the taxis do, as it is after each step. Nothing is noted while `last` is empty."""

    last: LogRows
    """By taxi: the row of its latest activity, and where that is in `rows`."""
    place: Int64s
    rows: LogRows
    count: int
    has_edges: bool
    is_new: bool


class World(Struct):
    now: int
    rules: Rules
    roads: Roads
    fleet: Fleet
    spells: SpellGrid
    """(taxis, spells), each row ending in one that never starts. Empty unless plans need them."""
    errands: Errands
    batteries: Batteries
    chargers: Chargers
    wheel: Wheel
    supply: Supply
    slots: Slots
    queue: Queue
    distances: Distances
    matching: Matching
    cruising: Cruising
    tally: Tally
    orders: Orders
    log: Log
