// The panel with the stops of the taxi that was clicked.

const PAST_STOPS_LISTED = 3, LATER_STOPS_LISTED = 2;

class StopList {
  constructor(element, run, about, onChange) {
    Object.assign(this, { element, run, about, onChange, taxi: -1 });
    this.number = element.querySelector("input");
    this.number.addEventListener("change", () => {
      const wanted = Math.max(lastUpTo(run.taxis, Number(this.number.value)), 0);
      // In a sample, the next number up may be missing.
      const isStuck = wanted === this.taxi && Number(this.number.value) > run.taxis[wanted];
      this.choose(Math.min(wanted + isStuck, run.taxis.length - 1));
    });
    element.querySelector("button").addEventListener("click", () => this.choose(-1));
  }

  /** -1 closes the panel. */
  choose(taxi) {
    Object.assign(this, { taxi, listed: null, stops: taxi < 0 ? [] : this.run.stopsOf(taxi) });
    this.element.hidden = taxi < 0;
    if (taxi >= 0) this.number.value = this.run.taxis[taxi];
    this.onChange();
  }

  /** Lists the stops around `step`. Returns the taxi and the stops that are booked by then. */
  show(step) {
    if (this.taxi < 0) return null;
    const { run, stops } = this, state = this.stateText(step);
    const past = stops.filter((stop) => stop.step <= step);
    const coming = stops.slice(past.length);
    const ahead = coming.filter((stop) => run.booked[stop.rider] <= step);
    const later = coming.filter((stop) => run.booked[stop.rider] > step).slice(0, LATER_STOPS_LISTED);
    const listed = [state, past.length, ahead.length].join();
    if (listed !== this.listed) {
      this.listed = listed;
      this.element.querySelector("p").textContent = ahead.length ? state : `${state}, with no rider booked`;
      this.element.querySelector("ol").replaceChildren(
        ...past.slice(-PAST_STOPS_LISTED).map((stop) => this.item(stop, "", "past")),
        ...ahead.map((stop, number) => this.item(stop, `${number + 1}. `, "ahead")),
        ...later.map((stop) => this.item(stop, "Booked later: ", "later")),
      );
    }
    return { taxi: this.taxi, ahead };
  }

  stateText(step) {
    const parties = this.run.partiesAt(this.taxi, step);
    if (parties) return `Occupied by ${parties} ${parties > 1 ? "parties" : "party"}`;
    return capitalised(this.run.stateAt(this.taxi, step).label);
  }

  item({ rider, step, node, isPickup }, prefix, kind) {
    const { run, about } = this, isInWindow = step < run.stop;
    const who = run.party[rider] > 1 ? ` of ${run.party[rider]} riders` : "";
    const took = durationText((step - (isPickup ? run.asks : run.boards)[rider]) * run.timeStep);
    const after = isInWindow ? `, after a ${isPickup ? "wait" : "ride"} of ${took}` : "";
    const [item, time, text] = ["li", "time", "span"].map((tag) => document.createElement(tag));
    time.textContent = isInWindow ? clockText(about.clock, step * run.timeStep) : "later";
    text.textContent = `${prefix}${isPickup ? "pick-up" : "drop-off"}${who} at node ${about.nodeNames[node]}${after}`;
    item.className = kind;
    item.append(time, text);
    return item;
  }
}
