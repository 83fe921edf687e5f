# What each result table and column means. `make docs` turns this into docs/reference/columns.md.
#
# A key is one name, or several with spaces between them, and * stands for any text. A section's
# tables have its `columns`, those of the sections under `also`, and those of "In many tables".
# Quote a text that starts with a backtick, or that has a colon.

In many tables:
  columns:
    run_id: Identifies a run, and joins the other tables to `runs`. It is a hash of everything that decides the result.
    case: The name of the case, with `cases`
    swept_policy: In the tables of `compare`, the swept value, if the config sweeps the section `policy`
    day: The date, with `demand.days`
    fleet_size: The number of taxis
    time: Seconds since the start of the run, or of its lead-in
    node x y: A node by your own id, and its coordinates
    taxi: A taxi's number, from 0
    rider_hours: The hours that the served riders would have taken by the direct route
    vacant fetching occupied to_depot off_duty break to_charger queueing charging: The taxis in that state, as a mean if the row covers some time

Runs:
  tables:
    runs: One run. Counts and means cover the requests made after the warm-up.
    trials what_ifs: One run of the search of `size`, `compare` or `plan`, or of a what-if
    ended_runs: A run of `size` or `compare` that was ended early, since it had plainly failed the promise
    probes map: One probe of `find-nstar`, or one run for its maps
  also: [Service, Costs, Energy]
  columns:
    replicate: The run's number among those of its scenario, from 0
    ended_at late decided: When a run was ended early, its requests that were late by then, and those known to be late or in time
    stage row: The stage of the search that made the run, and the row of `compare` that it is for
    policy: The swept value, if the config sweeps the section `policy`
    picked_up completed: Riders who got in, and who reached their destination
    waiting: Riders who still wait at the horizon
    refused: Riders who were refused, with `riders.max_wait` or their own time limits
    wait_p50 wait_p90 wait_p95: Percentiles of the waits that `mean_wait` averages
    wait_p95_served: The same, without the riders who gave up or were refused
    mean_trip: The mean time in the taxi, over finished rides
    mean_travel: The mean wait plus the mean trip
    mean_delay: The wait plus the detour, over finished rides
    share_shared: The share of finished rides in which two parties rode together
    riders_per_taxi_hour: Finished rides for each hour that a taxi is on duty
    foresight: With `policy.values`, 1 if they were learned from the run's own day, and else 0
    driving_saved: How much less the taxis drive than if each served rider drove alone, as a share. It is below 0 if they drive more.
    share_fetching share_occupied share_to_depot share_to_charger share_charging: The shares of their time on duty that taxis spend so
    length_vacant length_fetching length_occupied length_to_depot length_to_charger length_queueing length_charging: The metres of that kind of driving. Each other of `network.costs` has such columns too.
    distance: The metres that all taxis drove. They are counted with `prices`, `fleet.duties`, batteries, `network.costs` or `output.activities`.
    cost: What the run costs from the warm-up to the horizon, with `prices`. It pays for as many days as it covers of the opening hours.
    cost_vehicles cost_distance cost_drivers cost_energy cost_plugs: Its parts. One that has no price is null.
    paid_hours: The hours of the duties, breaks and overtime included. Without `fleet.duties`, all hours on duty.
    throughput: Pick-ups a second after the warm-up
    demand_rate: The demand's requests a second, in the long run
    pace: How many requests a second the fleet works off, in the order of their arrival. If it stays below `demand_rate`, some riders wait ever longer.
    starvation: "With `backlog.by: count`, how fast the queues of badly served nodes grow beyond chance, as a share of their demand"
    horizon: The simulated time
    period: The time after which the demand, the travel times or the shifts repeat
    overtime: With `fleet.duties`, the seconds that taxis worked outside them
    cpu_seconds: The processor time of the simulation alone. No other column depends on the machine.
    warnings: The run's warnings, one on each line

Service:
  columns:
    requests: The requests made
    in_time share_in_time: Those picked up within `service.wait`, and their share of all. To settle that for the last requests, a run goes on past its horizon.
    abandoned share_abandoned: Riders who gave up or were refused, and their share
    mean_wait: The mean wait of every rider. One who is not picked up counts until giving up or until the horizon, and one who is refused at once counts as 0.
    mean_wait_served: The same, without the riders who gave up or were refused
    wait_p99: The wait that 99% of riders do not exceed
    mean_detour: How much longer a finished ride took than the direct route, apart from the rider's own boarding
    broken_promises: Riders who were accepted, but not served by their latest time
    driving_time empty_driving_time share_empty: The time that all taxis drove, the part of it with nobody aboard, and that part's share
    share_vacant: The share of their time on duty in which taxis are vacant
    no_stop same_stop: Riders who got no ride, as they had no stop in reach, or the same stop at both ends. They are not among the requests.
    mean_walk_to mean_walk_from: The mean walks of the riders who use stops
    wheelchair_requests wheelchair_in_time wheelchair_abandoned wheelchair_share_in_time: The same figures for riders in wheelchairs alone
    wheelchair_mean_wait: The mean wait of those of them who were picked up

Costs:
  columns:
    cost_per_day cost_per_ride: The cost of a day, and of each request that is picked up, in the currency of `prices`
    subsidy_per_ride takings_per_hour: With `prices.fare`, the cost of a ride less the fare, and the fares for each paid hour
    vehicles_per_day distance_per_day drivers_per_day energy_per_day plugs_per_day: The parts of the cost of a day
    paid_hours_per_day days_priced: The paid hours of a day, and the days of service that a run covers

Energy:
  columns:
    energy_used energy_charged: The kWh that left the batteries, and that reached them
    charge_at_start charge_at_end: How full the batteries were in all, after the warm-up and at the horizon
    peak_load: The power that reached the batteries in the highest minute
    charges: How often a taxi was plugged in
    plug_use: The share of their time in which the plugs were in use. Over all sites, only those for taxis on duty count.
    mean_queue_time longest_queue_time: The time in queues for each visit to a site, and the longest. Over all sites, only taxis on duty count.
    share_queueing: The share of their time on duty in which taxis wait for a plug
    distance_to_chargers share_driven_to_chargers: The metres driven to chargers, and their share of all
    beyond_range: Requests that were refused because no vehicle can make the ride on one charge, with the ways from and to a charger
    ran_flat: The taxis whose battery went below empty, as the roads changed after a ride had been planned
    energy_supply: The kWh that the plugs would have given if those for taxis on duty had never been idle
    repeated_after: With `charging.repeat_day`, the time after which the demand was taken to start again
    energy_needed: With it, an estimate of the kWh that this fleet takes to serve every rider, if plugs are no limit
    replay_end: When recorded trips that are replayed once run out

Charging:
  tables:
    energy *_energy: One hour of an electric fleet. `size`, `compare` and `plan` store the means of these tables.
    load *_load: One site in one hour
    sites *_sites: One charging site
    beyond_range *_beyond_range: One ride that no vehicle has the range for
  also: [Energy, Requests]
  columns:
    time_of_day duration: The clock at the hour's start, and its length
    load: The mean power that reached the batteries
    mean_charge low_charge high_charge: How full the batteries were at the hour's start, in all, and the levels that a tenth of the taxis were below and above
    site plugs power on_duty: The site's name, its plugs, the kW of each, and whether taxis on duty may use it
    longest_queue: The most taxis that waited there at once
    policy: The row of `compare`

Over time:
  tables:
    series *_series: One run at one time
  columns:
    waiting queued: The riders who wait, and those of them who have no taxi booked
    picked_up mean_wait: The riders picked up so far, the warm-up included, and the mean wait so far
    load_*: The taxis with that many parties aboard

Requests:
  tables:
    requests *_requests: One request, with `output.requests`
  columns:
    request_time: The time of pick-up that the rider asked for
    booked_at: When the request was made. It is below 0 for a booking before the run.
    origin destination: Their nodes, or those of the rider's stops
    booking_time pickup_time dropoff_time: When a taxi was assigned, arrived, and set the rider down
    abandon_time refused: When the rider was lost, and whether by a refusal. A refused booking can be lost before its `request_time`.
    direct_time: The drive by the direct route, at the travel times of the request
    open_to_sharing shared: Whether the rider would share a taxi, and did
    hails wheelchair party: Whether the rider hails, whether they are in a wheelchair, and the seats that they take
    walk_to walk_from: The walks to and from the stops

Taxis:
  tables:
    activities *_activities: A stretch in which one taxi does one thing, with `output.activities`. A taxi's rows have no gaps.
    snapshots *_snapshots: One taxi at one time, with `output.snapshots`
  columns:
    type: The taxi's type
    activity: What it does. Its `node` is where the stretch ends, or the end of the edge that it is on.
    start end: When the stretch starts and ends
    distance: The metres of the edges that it entered, if all lengths are known
    energy: The kWh in its battery at the end. It is empty for an engine.
    site: The charging site that it is at, or bound for

Nodes:
  tables:
    nodes *_nodes: One node in one run, with `output.nodes`. `mapped_nodes` has a few runs for the report's maps.
    no_ride *_no_ride size_no_stop compare_no_stop: One node where stops leave riders without a ride
  also: [Service]
  columns:
    demand_rate vacant_arrival_rate: Requests and vacant taxis a second there, as counted in the run
    dropoffs waiting: The riders who were set down there, and who still wait there
    policy: The row of `compare`

Streets:
  tables:
    basemap: One street, for the report's maps
  columns:
    x1 y1 x2 y2 geographic: Its ends, and whether they are in degrees

Hours and areas:
  tables:
    hours periods *_hours *_periods: One hour, or one period of `service.every`
    areas *_areas: One area
    trip_lengths *_trip_lengths: One length of trip. Runs write these tables with `output.service`, and `size` and `compare` store their means.
  also: [Service]
  columns:
    time_of_day duration: The clock at its start, and its length
    open: The seconds of it for which the service is open
    policy plan: The row of `compare`, and whether the fleet is `constant` or in `shifts`
    on_duty scheduled: The taxis on duty, and those that the shifts ask for
    recorded_vehicles: The real vehicles that carried a rider in that hour. One that waited all hour is missed.
    area judged_as: The area's name, and that of the group in which it is judged. The latter is empty outside your zones.
    station: The area's station, in the station model
    judged judged_share: Whether it has enough requests to be judged, and its group's share in time
    direct_from direct_to: The range of the trips' direct times

Fleets for a promise:
  tables:
    size: The answer at one point, as `--json` prints it. Its means are over the confirming runs.
    size_days compare_days: One day
    size_fleets: One fleet size that was tried
  also: [Service, Costs, Energy]
  columns:
    n_service: The smallest fleet that keeps the promise, or in a day's row that day's own
    status: "`found`; `no_fleet` if none up to `--max-fleet` keeps the promise; `out_of_time` if `--budget` ended first; `failed` if a row's runs failed"
    stopped_by message: What ended the search, and the answer in words
    promised_wait promised_share promised_every promised_areas promised_days: The promise
    by_type: The fleet by type of vehicle, in words
    day_count n_average_day share_of_days: The number of days, the fleet for an average one, and the share of them on which the answer keeps the promise
    keeps_promise unusual: Whether the answer keeps the promise on that day, and whether the day lies far outside the others
    hardest_hour hardest_hour_share: When the hour with the lowest share in time starts, and that share
    worst_area worst_area_share: The judged area with the lowest share in time, and that share
    worst_period_share: The lowest share in time of any judged period
    extra_for_more_demand extra_for_slower_traffic: The further taxis that 10% more of either would take
    n_for_shorter_trips n_for_longer_trips length_of_shorter_trips length_of_longer_trips: For a modelled demand, the fleets with two other mean lengths, and those lengths
    flat_fleet flat_share: Three quarters of the fleet, and its share in time, if it has under 1.6 times the late riders that the promise allows
    recovers: On steady demand, whether the fleet would clear a backlog
    confirming_seed confirming_runs: The `seed` and `replicates` with which `run` repeats the confirming runs
    shift_fleet taxi_hours constant_taxi_hours shifts_config: With `--shifts`, the peak, the taxi-hours with shifts and without, and the config's file
    replicates: The runs of that fleet size

Policies:
  tables:
    compare: One policy at one point, best first
    compare_days: One policy on one day
  also: [Fleets for a promise]
  columns:
    policy description: The row's name, and what its policy does
    step builds_on: Its place in the ladder, and the row that it extends
    taxis_saved saved_by_step: Taxis saved against the config's policy, and against `builds_on`
    least_fleet: The least in theory
    foresight: Whether it knows the demand in advance. It is empty if that is not known.
    settings config: The dotted keys that turn the config into this policy, as JSON, and its file in the folder

Plans:
  tables:
    plan: The answer of `plan` at one point, as `--json` prints it. Its means are over the runs that proved it.
    plan_duties: One driver's duty
    plan_days: One day of the proof
  also: [Fleets for a promise]
  columns:
    vehicles duties driver_hours plugs: The plan's vehicles, its duties in a day, their hours without overtime, and its plugs
    lower_bound: A cost of a day that no plan within the same rules can go below
    constant_vehicles constant_cost_per_day share_saved: The cheapest constant fleet that was found, its cost, and the share of that which the plan saves
    currency: That of `prices`
    config duties_file settings: The plan's config and its duties in the folder, and the keys that it changes, as JSON
    as_written: Whether the swept keys have the values that the config gives them outside `sweep`
    vehicle type: The duty's taxi, by its number, and that taxi's type
    start end break_start break_end: Seconds after the midnight before the duty starts
    searched: Whether the search used that day

The phase boundary:
  tables:
    nstar: The answer of `find-nstar` at one point
    fleets: One fleet size that was tried
    curve: One backlog that was probed
  also: [Service, Costs]
  columns:
    n_star n_star_peak: N*, and N* of the busiest hour if that is held steady
    n_star_low_basis: "What the lower end rests on: `measured` if deeper probes no longer lowered it, `extrapolated` if they still did, and `proven` if no policy could do with fewer"
    n_onset: The fleet with which half of the runs that start empty last until the horizon
    wait_at_n_star: The mean wait of the next whole fleet, from an empty start
    settled_wait: The mean wait at which the probe's queue settles. In `nstar` it is that of the deepest probe.
    horizon period peak_hour: The length of the runs, the time after which conditions repeat, and when the busiest hour starts
    target_wait n_target: The wait of `--target-wait`, and the smallest fleet with that mean wait that loses at most 1% of riders
    share_abandoned_at_target: The share of riders that it loses, or else that the largest fleet tried loses
    way_to_target: On steady demand, whether the target is better reached by more `taxis` or by another `policy`
    bound_busy bound_floor bound_booking bound_hailing: The closed forms that apply, for up to 50,000 nodes
    n_jam: In the macro model, the fleet at which congestion makes the queue grow again
    status method stopped_by message: How the search ended, and the answer in words
    start replicates: Whether the runs started `empty` or with a `backlog`, and their number
    omega0: The order parameter. A probe's is below 0 if the fleet clears a backlog.
    share_runaway: The share of the runs whose backlog ran away
    measured_exponent growth_exponent: The power of the horizon with which the mean wait grows, and the nearest of 0, 1/2 and 1
    phase: "`oversaturated`, `critical` or `undersaturated`; `metastable` if the fleet is below N* but most runs lasted; `settling` if it is above N* but waits still grow"
    backlog taxis: The backlog that was held, and the fleet that keeps up with it

The station model:
  tables:
    runs trials what_ifs probes map: One run, with these further columns
    stations *_stations: One station in one run
    policy *_policy: One pair of stations, with `output.policy`
  also: [Service]
  columns:
    n_min: The smallest stable fleet for the policy
    n_min_from: For `observed`, the lower end of its 95% interval
    n_min_to: The upper end
    l_up: The fleet over the `n_min` of `hm` (the paper's equation 16)
    l_qos: The stations' mean waits, weighted by their requests (equation 17)
    l_fc: The measure of fuel, which counts vacant trips between stations (equation 18)
    share_served: The share of requests that were picked up by the end
    station waiting: The station's name, and the riders who still wait there
    demand_rate taxi_arrival_rate: The requests and the taxis that reach it, a second
    phi zeta beta: The share of taxis that are on their way to it, the rate at which those arrive, and the share of them that find a rider
    source target travel_time: The two stations, and the time between them
    probability destination_share: The shares of vacant taxis (P) and of riders (D) that go from the one to the other

The macro model:
  tables:
    runs series: As above, with these further columns
    regions: One region at one time
    firms: One firm in one region at one time
    dispatch: One firm at one border at one time
  columns:
    car_time occupied_time vacant_time dispatched_time waiting_time: The seconds of all cars, taxis in each state, and waiting riders
    total_time objective: The sum of those five, plain and weighted by `control.weights`
    share_dispatched dispatches: The share of the taxis' time spent on dispatch, and the taxis sent
    mean_speed: The mean speed over the run
    solves failed_solves: How often predictive control called its solver, and how often that failed
    region firm: Their names
    cars held_cars: The cars on the road, and those that a full region keeps out
    dispatched waiting: The taxis on their way to another region, and the riders who wait
    speed accumulation production: The region's speed, all its vehicles, and the product of the two
    origin destination rate: The regions on either side, and the taxis sent a second

Paths of a replay:
  tables:
    replay-paths: One drive of a taxi, from one stop or change of state to the next, as GeoParquet
  columns:
    scenario: The side of the replay
    activity parties: What the taxi is doing, and how many parties are aboard
    start_time end_time: Seconds from the start of the run
    start_clock end_clock: The same as timestamps from 1 January 2000, for a time slider
    geometry: The line, in degrees or in the network's plane coordinates
