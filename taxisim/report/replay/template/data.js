// The recording: unpacking it, and looking up the city at a given step.

/** The reverse of `_pack` in html.py. */
async function unpack(layout, text) {
  const binary = atob(text);
  const packed = new Uint8Array(binary.length);
  for (let i = 0; i < binary.length; i++) packed[i] = binary.charCodeAt(i);
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const arrays = {};
  let at = 0;
  for (const [name, length, width] of layout) {
    const values = (arrays[name] = new Int32Array(length));
    for (let shift = 0; shift < 8 * width; shift += 8) {
      for (let i = 0; i < length; i++) values[i] |= bytes[at++] << shift;
    }
  }
  return arrays;
}

/** Where each group starts, if groups of these sizes lie one after another. */
function offsets(counts, extra = 0) {
  const first = new Int32Array(counts.length + 1);
  counts.forEach((count, i) => (first[i + 1] = first[i] + count + extra));
  return first;
}

/** The last place from `low` to before `high` whose value is at most `value`, or `low - 1`. */
function lastUpTo(values, value, low = 0, high = values.length) {
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

class Streets {
  constructor({ x, y, degree, head, bendCount, bendX, bendY }) {
    Object.assign(this, { x, y, head, firstEdge: offsets(degree), firstPoint: offsets(bendCount, 2) });
    const count = this.firstPoint[head.length];
    [this.pointX, this.pointY, this.along] = [0, 1, 2].map(() => new Float64Array(count));
    let point = 0, bend = 0, length = 0;
    const add = (pointX, pointY, continues) => {
      length += continues ? Math.hypot(pointX - this.pointX[point - 1], pointY - this.pointY[point - 1]) : 0;
      this.pointX[point] = pointX;
      this.pointY[point] = pointY;
      this.along[point++] = length;
    };
    for (let tail = 0; tail < degree.length; tail++) {
      for (let edge = this.firstEdge[tail]; edge < this.firstEdge[tail + 1]; edge++) {
        add(x[tail], y[tail], false);
        for (let left = bendCount[edge]; left > 0; left--, bend++) add(bendX[bend], bendY[bend], true);
        add(x[head[edge]], y[head[edge]], true);
      }
    }
    this.meanLength = length / head.length || 1;
  }

  /** Fills `place` with the point at `share` of the edge, and the direction there. */
  locate(edge, share, place) {
    const { pointX, pointY, along } = this;
    const first = this.firstPoint[edge], last = this.firstPoint[edge + 1] - 1;
    const distance = along[first] + share * (along[last] - along[first]);
    const point = lastUpTo(along, distance, first + 1, last);
    const length = along[point + 1] - along[point] || 1;
    place.point = point;
    place.dx = (pointX[point + 1] - pointX[point]) / length;
    place.dy = (pointY[point + 1] - pointY[point]) / length;
    place.x = pointX[point] + place.dx * (distance - along[point]);
    place.y = pointY[point] + place.dy * (distance - along[point]);
  }
}

/** One scenario. Its taxis are numbered by their place in `taxis`, and its times are in steps. */
class Run {
  constructor(about, arrays, streets, states) {
    Object.assign(this, about, arrays, { streets, states });
    this.oneParty = states.findIndex(({ activity }) => activity === "occupied");
    this.charging = this.electric && new Charging(this);
    this.firstMove = offsets(this.moveCount);
    this.fleetSize = this.fleet.reduce((sum, count) => sum + count, 0) / this.sampled.length;
    this.firstChange = offsets(this.changeCount);
    // The packed moves are turned into these in place, to spare memory.
    [this.edge, this.departs, this.arrives] = [this.turn, this.halt, this.drive];
    this.firstNode.forEach((node, taxi) => {
      for (let move = this.firstMove[taxi], step = 0; move < this.firstMove[taxi + 1]; move++) {
        node = streets.head[(this.edge[move] += streets.firstEdge[node])];
        step = this.arrives[move] += this.departs[move] += step;
      }
    });
  }

  stepAt(time) {
    return Math.min(Math.max(time / this.timeStep + 1e-9, this.first), this.stop - 1e-6);
  }

  /** The move that the taxi is on or has last made, or -1. */
  moveAt(taxi, step) {
    const move = lastUpTo(this.departs, step, this.firstMove[taxi], this.firstMove[taxi + 1]);
    return move < this.firstMove[taxi] ? -1 : move;
  }

  locate(taxi, step, place = {}) {
    const move = this.moveAt(taxi, step);
    place.drives = move >= 0 && step < this.arrives[move];
    if (place.drives) {
      const share = (step - this.departs[move]) / (this.arrives[move] - this.departs[move]);
      this.streets.locate(this.edge[move], share, place);
    } else {
      const node = move < 0 ? this.firstNode[taxi] : this.streets.head[this.edge[move]];
      place.x = this.streets.x[node];
      place.y = this.streets.y[node];
    }
    return place;
  }

  changeAt(taxi, step) {
    return lastUpTo(this.changeStep, step, this.firstChange[taxi], this.firstChange[taxi + 1]);
  }

  /** The taxi's `activity`, with its `label` and `colour`. */
  stateAt(taxi, step) {
    return this.states[Math.min(this.state[this.changeAt(taxi, step)], this.states.length - 1)];
  }

  partiesAt(taxi, step) {
    return Math.max(this.state[this.changeAt(taxi, step)] - this.oneParty + 1, 0);
  }

  colourOf(activity) {
    return this.states.find((state) => state.activity === activity).colour;
  }

  /** The taxis in one state at each sampled step. */
  fleetIn(state) {
    return this.fleet.subarray(state * this.sampled.length, (state + 1) * this.sampled.length);
  }

  waits(rider, step) {
    return this.asks[rider] <= step && step < Math.min(this.boards[rider], this.leaves[rider]);
  }

  /** The place in `taxis` of the taxi that comes for a rider. -1 if there is none, or it is not shown. */
  taxiOf(rider) {
    return this.leaves[rider] < this.stop ? -1 : this.taxis.indexOf(this.taxi[rider] - 1);
  }

  /** By node, the riders who wait, the earliest first; and the riders who left since `markedFrom`. */
  ridersAt(step, markedFrom) {
    const waiting = new Map(), gone = [];
    const { asks, boards, leaves, origin } = this;
    for (let rider = 0; rider < asks.length; rider++) {
      if (leaves[rider] <= step) {
        if (leaves[rider] >= markedFrom) gone.push(rider);
      } else if (asks[rider] <= step && step < boards[rider]) {
        const here = waiting.get(origin[rider]);
        if (here) here.push(rider);
        else waiting.set(origin[rider], [rider]);
      }
    }
    return { waiting, gone };
  }

  /** Riders by kind and taxis by state: as on the map, or at the last sampled step if the map has a sample. */
  countsAt(step) {
    const sample = lastUpTo(this.sampled, step), hasAllTaxis = this.taxis.length === this.fleetSize;
    const counts = this.states.map((_, state) => (hasAllTaxis ? 0 : this.fleetIn(state)[sample]));
    if (hasAllTaxis) this.taxis.forEach((_, taxi) => counts[this.states.indexOf(this.stateAt(taxi, step))]++);
    const riders = Object.fromEntries(["waiting", "late", "refused", "gave_up"].map((kind) => [kind, this[kind][sample]]));
    if (this.hasAllRiders) {
      const { waiting, gone } = this.ridersAt(step, this.first), all = [...waiting.values()].flat();
      riders.waiting = all.length;
      riders.late = all.filter((rider) => Math.floor(step) - this.asks[rider] > this.promise).length;
      riders.refused = gone.filter((rider) => this.is_refused[rider]).length;
      riders.gave_up = gone.length - riders.refused;
    }
    const reading = this.charging && lastUpTo(this.read_at, step);
    const levels = this.charging && ["mean_level", "lowest_level"].map((kind) => [kind, Math.round((100 * this[kind][reading]) / this.charging.full)]);
    return { ...counts, ...riders, ...Object.fromEntries(levels ?? []) };
  }

  /** The pick-ups and drop-offs of a taxi, in their order. Those after the window are at `stop`. */
  stopsOf(taxi) {
    const stops = [];
    this.taxi.forEach((number, rider) => {
      if (number - 1 !== this.taxis[taxi] || this.leaves[rider] < this.stop) return;
      stops.push({ rider, step: this.boards[rider], node: this.origin[rider], isPickup: true });
      stops.push({ rider, step: this.alights[rider], node: this.destination[rider], isPickup: false });
    });
    return stops.sort((one, other) => one.step - other.step);
  }
}
