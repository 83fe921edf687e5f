// One scenario's charts of the queue and of the fleet, with the counts at the current time.

const AXIS_HEIGHT = 15 /* As in the style of .shade. */, PIXELS_A_TICK = 56;
const TICK_SECONDS = [1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, DAY];

const largest = (values) => values.reduce((most, value) => Math.max(most, value), 0);

class Charts {
  /** `tops` has the largest queue and fleet of all scenarios, so that their charts compare. */
  constructor(element, run, about, tops, onSeek) {
    Object.assign(this, { run, about });
    const stack = new Int32Array(run.sampled.length);
    const fleet = [...about.states.keys()].reverse().map((state) => {
      run.fleetIn(state).forEach((count, sample) => (stack[sample] += count));
      return [stack.slice(), about.states[state].colour];
    });
    const queue = [[run.waiting, "#c9d3e0"], [run.late, about.colours.late]];
    this.charts = [
      { canvas: element.querySelector(".queue"), layers: queue, top: tops.queue, label: `${counted(tops.queue)} riders` },
      { canvas: element.querySelector(".fleet"), layers: fleet.reverse(), top: tops.fleet, label: `${counted(tops.fleet)} taxis` },
    ];
    if (run.charging) {
      const layers = [[run.mean_level, about.colours.charge], [run.lowest_level, "#66758a"]];
      this.charts.push({ canvas: element.querySelector(".charge"), layers, top: run.charging.full, label: "100% charge", steps: run.read_at });
    }
    this.counts = [
      ...[...element.querySelectorAll("[data-count]")].map((item) => [item, item.dataset.count, run[item.dataset.count]]),
      ...[...element.querySelectorAll(".taxis li")].map((item, state) => [item, state, run.fleetIn(state)]),
    ];
    for (const [item, , values] of this.counts) {
      item.hidden = values !== run.waiting && largest(values) === 0;
      item.querySelector("b").style.minWidth = `${counted(largest(values)).length}ch`;
    }
    for (const { canvas } of this.charts) seekOnDrag(canvas, about, onSeek);
  }

  draw() {
    for (const chart of this.charts) {
      const pen = freshPen(chart.canvas), { clientWidth: width, clientHeight } = chart.canvas;
      const height = clientHeight - AXIS_HEIGHT;
      pen.fillStyle = this.about.colours.ground;
      pen.fillRect(0, 0, width, height);
      for (const [values, colour] of chart.layers) this.drawArea(pen, values, colour, width, height, chart);
      this.drawLabels(pen, chart.label, width, height);
    }
  }

  xOf(time, width) {
    return (width * (time - this.about.start)) / (this.about.end - this.about.start);
  }

  /** Each pixel shows the mean of the samples in it. */
  drawArea(pen, values, colour, width, height, { top, steps: sampled = this.run.sampled }) {
    const { timeStep } = this.run, each = Math.ceil(sampled.length / Math.max(width, 1));
    let y = height;
    pen.beginPath();
    pen.moveTo(0, height);
    for (let first = 0; first < sampled.length; first += each) {
      const part = values.subarray(first, first + each);
      y = height * (1 - part.reduce((sum, value) => sum + value, 0) / part.length / top);
      pen.lineTo(this.xOf(sampled[first] * timeStep, width), y);
    }
    pen.lineTo(width, y);
    pen.lineTo(width, height);
    pen.fillStyle = colour;
    pen.fill();
  }

  drawLabels(pen, topLabel, width, height) {
    const { start, end, clock, colours } = this.about;
    const pixels = PIXELS_A_TICK * (clock && clock.start + end > DAY + 60 ? 1.6 : 1);
    const least = ((end - start) * pixels) / width;
    const every = TICK_SECONDS.find((seconds) => seconds >= least) ?? DAY * roundUp(least / DAY);
    const ahead = clock ? clock.start : 0;
    pen.font = "11px system-ui, sans-serif";
    pen.fillStyle = `${colours.ground}cc`;
    pen.fillRect(0, 0, pen.measureText(topLabel).width + 8, 15);
    pen.fillStyle = "#9aa7b8";
    pen.fillText(topLabel, 4, 11);
    for (let time = Math.ceil((start + ahead) / every) * every - ahead; time < end; time += every) {
      const text = clock || every < 60 ? clockText(clock, time, { seconds: every < 60 }) : durationText(time);
      const x = this.xOf(time, width);
      pen.fillRect(x, height, 1, 4);
      if (x + 3 + pen.measureText(text).width < width) pen.fillText(text, x + 3, height + 12);
    }
  }

  /** The part that is still to come lies under a shade. */
  follow(time, step) {
    const counts = this.run.countsAt(step);
    for (const { canvas } of this.charts) canvas.nextElementSibling.style.left = `${this.xOf(time, 100).toFixed(1)}%`;
    for (const [item, kind] of this.counts) {
      setText(item.querySelector("b"), counted(counts[kind]));
      if (counts[kind]) item.hidden = false;
    }
  }
}

function seekOnDrag(canvas, { start, end }, onSeek) {
  const seek = (event) => onSeek(start + ((end - start) * event.offsetX) / canvas.clientWidth);
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    seek(event);
  });
  canvas.addEventListener("pointermove", (event) => canvas.hasPointerCapture(event.pointerId) && seek(event));
}
