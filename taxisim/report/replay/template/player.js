// Time, the controls and the keys. It draws a frame only when something has changed.

const PAN_PIXELS = 80, ZOOM_FACTOR = 1.6, LONGEST_FRAME_SECONDS = 0.25, SECONDS_MARKED = 2;
const MILLISECONDS_BETWEEN_TEXTS = 100;
const byId = (id) => document.getElementById(id);

class Player {
  constructor(about, arrays) {
    Object.assign(this, { about, time: about.start, isPlaying: false, isFrameDue: false, lastText: -Infinity });
    this.view = new View(about.extent, () => this.redraw({ streets: true }));
    const streets = new Streets(arrays);
    const runs = about.sides.map((side, number) => new Run(side, arraysOf(arrays, `${number}.`), streets, about.states));
    const tops = {
      queue: 10 * Math.ceil(0.11 * largest(runs.map((run) => largest(run.waiting))) || 1),
      fleet: largest(runs.map((run) => run.fleetSize)),
    };
    this.sides = [...document.querySelectorAll(".side")].map((element, i) => this.newSide(element, runs[i], tops));
    this.connectControls();
    addEventListener("keydown", (event) => this.onKey(event));
    addEventListener("beforeprint", () => this.setPrinting(true));
    addEventListener("afterprint", () => this.setPrinting(false));
    const observer = new ResizeObserver(() => this.redraw({ streets: true, charts: true }));
    for (const { map } of this.sides) observer.observe(map.traffic);
    for (const canvas of document.querySelectorAll(".chart canvas")) observer.observe(canvas);
    this.redraw({ charts: true });
    this.setPlaying(!matchMedia("(prefers-reduced-motion: reduce)").matches);
  }

  newSide(element, run, tops) {
    const map = new CityMap(element, run, this.view, this.about);
    const charts = new Charts(element, run, this.about, tops, (time) => this.seek(time));
    const panel = new Panel(element, run, this.about, (follows) => this.follow(follows && panel));
    this.view.listen(map.traffic, {
      onClick: (pixel, reach) => panel.choose(map.thingAt(pixel, reach)),
      onDrag: () => this.follow(null),
      onHover: (pixel) => {
        map.pointer = pixel;
        this.redraw();
      },
    });
    return { run, map, charts, panel };
  }

  /** The maps keep this panel's taxi in sight, until the viewer moves them. */
  follow(followed) {
    this.followed = followed;
    for (const { panel } of this.sides) panel.parts.follows.checked = panel === followed;
    this.redraw();
  }

  connectControls() {
    const clicks = { play: " ", "zoom-in": "+", "zoom-out": "-", fit: "0", help: "?" };
    for (const [id, key] of Object.entries(clicks)) byId(id).addEventListener("click", () => this.actionOf(key)());
    byId("time").addEventListener("input", (event) => this.seek(Number(event.target.value)));
  }

  actionOf(key, far = false) {
    const { view, sides, about } = this, canvas = sides[0].map.traffic, jump = this.speed * (far ? 10 : 1);
    const changeSpeed = (by) => {
      const speeds = byId("speed");
      speeds.selectedIndex = Math.min(Math.max(speeds.selectedIndex + by, 0), speeds.length - 1);
    };
    const zoomIn = () => view.zoomBy(canvas, ZOOM_FACTOR);
    const middle = [canvas.clientWidth / 2, canvas.clientHeight / 2];
    const pan = (across, down) => () => {
      this.follow(null);
      view.pan(canvas, across * PAN_PIXELS, down * PAN_PIXELS);
    };
    return {
      " ": () => this.setPlaying(!this.isPlaying),
      arrowleft: () => this.seek(this.time - jump),
      arrowright: () => this.seek(this.time + jump),
      home: () => this.seek(about.start),
      end: () => this.seek(about.end),
      arrowup: () => changeSpeed(1),
      arrowdown: () => changeSpeed(-1),
      "+": zoomIn,
      "=": zoomIn,
      "-": () => view.zoomBy(canvas, 1 / ZOOM_FACTOR),
      0: () => view.fit(),
      w: pan(0, 1),
      a: pan(1, 0),
      s: pan(0, -1),
      d: pan(-1, 0),
      t: () => sides.forEach(({ map, panel }) => panel.choose({ taxi: map.taxiNear(middle).index })),
      escape: () => sides.forEach(({ panel }) => panel.choose({})),
      "?": () => byId("keys").showModal(),
    }[key];
  }

  onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey || isForTheControl(event) || byId("keys").open) return;
    const action = this.actionOf(event.key.toLowerCase(), event.shiftKey);
    if (!action) return;
    event.preventDefault();
    action();
  }

  get speed() {
    return Number(byId("speed").value);
  }

  setPlaying(isPlaying) {
    if (isPlaying && this.time >= this.about.end) this.time = this.about.start;
    Object.assign(this, { isPlaying, lastFrame: null });
    byId("play").setAttribute("aria-label", isPlaying ? "Pause" : "Play");
    this.redraw();
  }

  setPrinting(isPrinting) {
    for (const { map } of this.sides) map.isOpaque = isPrinting;
    this.setPlaying(false);
    this.draw();
    this.showTime();
  }

  seek(time) {
    this.time = Math.min(Math.max(time, this.about.start), this.about.end);
    this.redraw();
  }

  /** `stale` names what has to be drawn anew besides the traffic: `streets`, `charts`. */
  redraw(stale = {}) {
    this.stale = { ...this.stale, ...stale };
    if (!this.isFrameDue) requestAnimationFrame((now) => this.frame(now));
    this.isFrameDue = true;
  }

  frame(now) {
    this.isFrameDue = false;
    if (this.isPlaying) {
      const seconds = Math.min((now - (this.lastFrame ?? now)) / 1000, LONGEST_FRAME_SECONDS);
      this.lastFrame = now;
      this.seek(this.time + seconds * this.speed);
      if (this.time >= this.about.end) this.setPlaying(false);
    }
    this.draw();
    // Changed text makes the browser lay out the page again, so it changes less often than the map.
    if (this.isPlaying && now - this.lastText < MILLISECONDS_BETWEEN_TEXTS) return;
    this.lastText = now;
    this.showTime();
  }

  draw() {
    const { time } = this, chosen = this.sides.map(({ run, panel }) => panel.show(run.stepAt(time)));
    this.sides.forEach(({ run, map, panel }, side) => {
      if (panel === this.followed) this.view.keepInSight(map.traffic, map.placesOf(chosen[side], run.stepAt(time)));
    });
    const { stale } = this;
    this.stale = {};
    for (const [side, { run, map, charts }] of this.sides.entries()) {
      if (stale.streets) map.drawStreets();
      if (stale.charts) charts.draw();
      const marked = (SECONDS_MARKED * Math.max(this.speed, this.about.speed)) / run.timeStep;
      map.draw(run.stepAt(time), marked, chosen[side]);
    }
  }

  showTime() {
    const { time } = this, text = clockText(this.about.clock, time);
    for (const { run, charts } of this.sides) charts.follow(time, run.stepAt(time));
    byId("clock").textContent = text;
    byId("time").value = time;
    byId("time").setAttribute("aria-valuetext", text);
  }

  /** A taxi's place in the network's own coordinates and its state, or null if it is not shown. */
  taxiAt(number, time, side = 0) {
    const { run } = this.sides[side], { origin, unit } = this.about;
    const taxi = run.taxis.indexOf(number), step = run.stepAt(time);
    if (taxi < 0) return null;
    const { x, y } = run.locate(taxi, step), { activity } = run.stateAt(taxi, step);
    return { x: origin[0] + x * unit[0], y: origin[1] + y * unit[1], activity, parties: run.partiesAt(taxi, step), ...(run.charging && { charge: run.charging.levelAt(taxi, step) }) };
  }
}

/** Whether the control that has the focus has a use of its own for the key. */
function isForTheControl({ target, key }) {
  if (target.matches("select, [type=number]")) return key !== "Escape";
  return key === " " && target.matches("button, input");
}

/** The arrays whose names start with `prefix`, without it. */
function arraysOf(arrays, prefix) {
  const own = Object.entries(arrays).filter(([name]) => name.startsWith(prefix));
  return Object.fromEntries(own.map(([name, values]) => [name.slice(prefix.length), values]));
}

async function start() {
  const about = JSON.parse(byId("about").textContent);
  const arrays = await unpack(about.arrays, byId("packed").textContent);
  byId("status").hidden = true;
  window.replay = new Player(about, arrays);
}

start();
