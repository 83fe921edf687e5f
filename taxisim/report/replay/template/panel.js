// The panel for what was clicked: a taxi with its stops, a rider with the taxi that comes, or a charging site.

const PAST_STOPS_LISTED = 2, LATER_STOPS_LISTED = 2;

class Panel {
  /** `onChoice` is called with whether the map is to follow. */
  constructor(side, run, about, onChoice) {
    Object.assign(this, { side, run, about, onChoice, taxi: -1, rider: -1, others: [] });
    const parts = ["panel", "site", "rider", "next", "taxi", "state", "stops", "number", "follows", "close"];
    this.parts = Object.fromEntries(parts.map((name) => [name, side.querySelector(`.${name}`)]));
    const { number, next, follows, close } = this.parts;
    number.addEventListener("change", () => {
      const wanted = Math.max(lastUpTo(run.taxis, Number(number.value)), 0);
      // In a sample, the next number up may be missing.
      const isStuck = wanted === this.taxi && Number(number.value) > run.taxis[wanted];
      this.choose({ taxi: Math.min(wanted + isStuck, run.taxis.length - 1) });
    });
    next.addEventListener("click", () => this.choose({ site: this.site, riders: [...this.others, this.rider] }));
    follows.addEventListener("change", () => onChoice(follows.checked));
    close.addEventListener("click", () => this.choose({}));
  }

  /** A taxi, the first of the riders who wait at one place, or the node of a site. With none, the panel closes. */
  choose({ taxi = -1, site = -1, riders: [rider = -1, ...others] = [] }) {
    const { run, parts } = this;
    if (rider >= 0) taxi = run.taxiOf(rider);
    Object.assign(this, { taxi, site, rider, others, listed: null, stops: taxi < 0 ? [] : run.stopsOf(taxi) });
    this.isOpen = taxi >= 0 || rider >= 0 || site >= 0;
    this.side.classList.toggle("chosen", this.isOpen);
    parts.panel.hidden = !this.isOpen;
    parts.site.hidden = site < 0;
    parts.rider.hidden = rider < 0;
    parts.next.hidden = !others.length;
    parts.taxi.hidden = parts.stops.hidden = taxi < 0;
    if (taxi >= 0) parts.number.value = run.taxis[taxi];
    this.onChoice(this.isOpen);
  }

  /** Returns what the map marks: the taxi, its stops that are booked by then, and where the rider waits. */
  show(step) {
    if (!this.isOpen) return null;
    const { run, taxi, rider, site } = this;
    if (site >= 0) setText(this.parts.site, run.charging.text(site, step));
    if (rider >= 0) setText(this.parts.rider, this.riderText(step));
    const node = rider >= 0 && run.waits(rider, step) ? run.origin[rider] : site;
    return { taxi, node, ahead: taxi < 0 ? [] : this.listStops(step) };
  }

  riderText(step) {
    const { run, rider } = this, asks = run.asks[rider], boards = run.boards[rider], leaves = run.leaves[rider];
    const who = run.party[rider] > 1 ? `A party of ${run.party[rider]}` : "A rider";
    const asked = `${who} ${this.place(run.origin[rider])}, since ${this.clock(asks)}.`;
    const waited = run.waits(rider, step) ? ` Waiting for ${this.span(Math.floor(step) - asks)}.` : "";
    const taxi = `Taxi ${run.taxi[rider] - 1}`, unseen = this.taxi < 0 ? " It is not among the taxis shown." : "";
    if (leaves < run.stop) {
      const [then, since] = run.is_refused[rider] ? ["Will be refused", "Was refused"] : ["Will give up", "Gave up"];
      return `${asked}${waited} ${step < leaves ? then : since} at ${this.clock(leaves)}.`;
    }
    if (!run.taxi[rider]) return `${asked}${waited} No taxi is booked by the end of the replay.`;
    const when = boards < run.stop ? `at ${this.clock(boards)}` : "after the end of the replay";
    if (step >= boards) return `${asked} ${taxi} came ${when}, after ${this.span(boards - asks)}.${unseen}`;
    const coming = run.booked[rider] <= step ? `${taxi} is coming, and arrives` : `${taxi} is not booked yet, but will come`;
    return `${asked}${waited} ${coming} ${when}.${unseen}`;
  }

  listStops(step) {
    const { run, stops } = this;
    const past = stops.filter((stop) => stop.step <= step), coming = stops.slice(past.length);
    const ahead = coming.filter((stop) => run.booked[stop.rider] <= step);
    const later = coming.filter((stop) => run.booked[stop.rider] > step).slice(0, LATER_STOPS_LISTED);
    setText(this.parts.state, this.stateText(step));
    const listed = [past.length, ahead.length].join();
    if (listed !== this.listed) {
      this.listed = listed;
      this.parts.stops.replaceChildren(
        ...ahead.map((stop, number) => this.item(stop, `${number + 1}. `, "ahead")),
        ...later.map((stop) => this.item(stop, "Booked later: ", "later")),
        ...past.slice(-PAST_STOPS_LISTED).reverse().map((stop) => this.item(stop, "Done: ", "past")),
      );
    }
    return ahead;
  }

  stateText(step) {
    const { run, taxi } = this, parties = run.partiesAt(taxi, step);
    const state = parties ? `occupied by ${parties} ${parties > 1 ? "parties" : "party"}` : run.stateAt(taxi, step).label;
    const level = run.charging?.levelAt(taxi, step) ?? null;
    return level === null ? state : `${state}, with ${Math.round(100 * level)}% charge`;
  }

  item({ rider, step, node, isPickup }, prefix, kind) {
    const { run } = this, isInWindow = step < run.stop;
    const who = rider === this.rider ? " of this rider" : run.party[rider] > 1 ? ` of ${run.party[rider]} riders` : "";
    const took = this.span(step - (isPickup ? run.asks : run.boards)[rider]);
    const after = isInWindow ? `, after a ${isPickup ? "wait" : "ride"} of ${took}` : "";
    const [item, time, text] = ["li", "time", "span"].map((tag) => document.createElement(tag));
    time.textContent = isInWindow ? this.clock(step) : "later";
    text.textContent = `${prefix}${isPickup ? "pick-up" : "drop-off"}${who} ${this.place(node)}${after}`;
    item.className = kind;
    item.append(time, text);
    return item;
  }

  place(node) {
    return this.about.places[node];
  }

  clock(step) {
    return clockText(this.about.clock, step * this.run.timeStep);
  }

  span(steps) {
    return durationText(steps * this.run.timeStep);
  }
}
