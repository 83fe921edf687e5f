// An electric fleet: each taxi's charge, and the sites with their plugs and queues.

const MOST_SITE_LABELS = 60, SITE_PIXELS = 7;

class Charging {
  constructor(run) {
    Object.assign(this, run.electric, { run });
  }

  /** The share of its battery that a taxi has, on a straight line between two readings. Null for an engine. */
  levelAt(taxi, step) {
    const { read_at: steps, levels, has_battery } = this.run;
    if (!has_battery[taxi]) return null;
    const reading = lastUpTo(steps, step, 1, steps.length - 1), at = taxi * steps.length + reading;
    const along = (step - steps[reading]) / (steps[reading + 1] - steps[reading]);
    return (levels[at] + along * (levels[at + 1] - levels[at])) / this.full;
  }

  /** For each site, the numbers of the taxis that are `charging` and `queueing`, of the whole fleet. */
  sitesAt(step) {
    const { stay_taxi, stay_site, stay_is_plugged, stay_start, stay_end } = this.run;
    const sites = this.sites.map((site) => ({ ...site, charging: [], queueing: [] }));
    for (let stay = 0; stay < stay_site.length; stay++) {
      if (stay_start[stay] > step || step >= stay_end[stay]) continue;
      sites[stay_site[stay]][stay_is_plugged[stay] ? "charging" : "queueing"].push(stay_taxi[stay]);
    }
    return sites;
  }

  /** Of all the sites at a node. */
  text(node, step) {
    const sites = this.sitesAt(step).filter((site) => site.node === node);
    return sites.map(({ name, plugs, power, charging, queueing }) =>
      `Chargers at ${name}: ${charging.length} of ${plugs} ${plugs > 1 ? "plugs" : "plug"} of ${counted(power)} kW in use, ` +
      `and ${queueing.length || "no"} ${queueing.length > 1 ? "taxis" : "taxi"} queueing.`).join(" ");
  }

  /** A bar under each taxi, which is red below the level at which it goes to charge. */
  drawLevels(pen, { width, height }, step, size, shownAt, colours) {
    const across = Math.round(2.4 * size), thick = Math.max(Math.round(size / 2.5), 1);
    for (let taxi = 0; taxi < this.run.taxis.length; taxi++) {
      const x = shownAt[2 * taxi] - across / 2, y = shownAt[2 * taxi + 1] + 1.3 * size;
      const level = x < -20 || y < -20 || x > width || y > height ? null : this.levelAt(taxi, step);
      if (level === null) continue;
      pen.fillStyle = colours.street;
      pen.fillRect(x, y, across, thick);
      pen.fillStyle = level < this.below ? colours.late : colours.charge;
      pen.fillRect(x, y, Math.max(level * across, 1), thick);
    }
  }

  /** A square that fills as the plugs are taken, with the queue beside it. Sites at one node are one square. */
  drawSites(pen, map, frame, step) {
    const nodes = new Map(), { run } = this, { ground, text } = map.about.colours;
    for (const { node, plugs, charging, queueing } of this.sitesAt(step)) {
      const [all, taken, queue] = nodes.get(node) ?? [0, 0, 0];
      nodes.set(node, [all + plugs, taken + charging.length, queue + queueing.length]);
    }
    const shown = [...nodes].map(([node, counts]) => [...map.pixelOf(frame, node), ...counts])
      .filter(([x, y]) => x >= 0 && y >= 0 && x <= frame.width && y <= frame.height);
    const hasLabels = shown.length <= MOST_SITE_LABELS, half = hasLabels ? SITE_PIXELS : 3;
    Object.assign(pen, { font: "600 12px system-ui, sans-serif", textAlign: "left", lineJoin: "round" });
    for (const [x, y, plugs, taken, queue] of shown) {
      Object.assign(pen, { fillStyle: ground, strokeStyle: run.colourOf(queue ? "queueing" : "charging"), lineWidth: 2 });
      pen.fillRect(x - half, y - half, 2 * half, 2 * half);
      pen.fillStyle = run.colourOf("charging");
      pen.fillRect(x - half, y + half, 2 * half, (-2 * half * taken) / plugs);
      pen.strokeRect(x - half, y - half, 2 * half, 2 * half);
      if (!hasLabels || !queue) continue;
      Object.assign(pen, { fillStyle: text, strokeStyle: ground, lineWidth: 4 });
      for (const paint of ["strokeText", "fillText"]) pen[paint](`+${queue}`, x + half + 3, y + 4);
    }
  }
}
