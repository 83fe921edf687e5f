// One scenario's map: streets, taxis and riders.

const TURN = 2 * Math.PI, GOLDEN_ANGLE = 2.39996;
const MOST_RINGS = 500, MOST_AGE_LABELS = 60;

class CityMap {
  constructor(element, run, view, about) {
    Object.assign(this, { run, view, about, pointer: null, waiting: new Map() });
    for (const part of ["streets", "traffic", "scale", "tip"]) this[part] = element.querySelector(`.${part}`);
    this.shownAt = new Float32Array(2 * run.taxis.length);
  }

  drawStreets() {
    const pen = freshPen(this.streets), { left, top, scale, width, height } = this.view.on(this.streets);
    const { firstPoint, pointX, pointY, meanLength } = this.run.streets;
    pen.fillStyle = this.about.colours.ground; // A print leaves out the page's own background.
    pen.fillRect(0, 0, width, height);
    this.streets.parentElement.style.setProperty("--shape", width / height);
    pen.strokeStyle = this.about.colours.street;
    pen.lineWidth = Math.min(Math.max((meanLength * scale) / 14, 0.7), 5);
    pen.beginPath();
    for (let edge = 0; edge + 1 < firstPoint.length; edge++) {
      for (let point = firstPoint[edge] + 1; point < firstPoint[edge + 1]; point++) {
        const fromX = left + pointX[point - 1] * scale, fromY = top - pointY[point - 1] * scale;
        const x = left + pointX[point] * scale, y = top - pointY[point] * scale;
        if (Math.max(x, fromX) < 0 || Math.min(x, fromX) > width) continue;
        if (Math.max(y, fromY) < 0 || Math.min(y, fromY) > height) continue;
        pen.moveTo(fromX, fromY);
        pen.lineTo(x, y);
      }
      if (edge % 200 === 199) {
        pen.stroke(); // Browsers draw many short paths faster than a long one.
        pen.beginPath();
      }
    }
    pen.stroke();
    if (this.about.metres) this.showScale(this.about.metres / scale, width);
  }

  showScale(metresAPixel, width) {
    const metres = roundUp(50 * metresAPixel);
    this.scale.hidden = false;
    this.scale.style.width = `${(100 * metres) / metresAPixel / width}%`;
    this.scale.textContent = metres < 1000 ? `${metres} m` : `${counted(metres / 1000)} km`;
  }

  /** Riders who left stay marked for `markedSteps`. `chosen` is what the panel shows. */
  draw(step, markedSteps, chosen) {
    const pen = freshPen(this.traffic), frame = this.view.on(this.traffic);
    // Chromium prints the clear parts of a canvas white, which would hide the streets.
    if (this.isOpaque) pen.drawImage(this.streets, 0, 0, frame.width, frame.height);
    const [left, bottom, right, top] = this.view.extent;
    const cityPixels = Math.max(right - left, top - bottom) * frame.scale;
    const size = Math.min(Math.max((0.17 * cityPixels) / Math.sqrt(this.run.fleetSize + 150), 2), 7);
    const { waiting, gone } = this.run.ridersAt(step, step - markedSteps);
    Object.assign(this, { waiting, size });
    const places = this.placesInSight(frame, step), isCrowded = places.length > MOST_RINGS;
    if (isCrowded) this.drawCrowd(pen, frame, places);
    this.drawTaxis(pen, frame, step, size);
    if (this.run.charging && (size >= 2.6 || this.view.zoom > 2)) this.run.charging.drawLevels(pen, frame, step, size, this.shownAt, this.about.colours);
    if (!isCrowded) this.drawRings(pen, places, size);
    this.run.charging?.drawSites(pen, this, frame, step);
    this.drawGone(pen, frame, gone, size);
    if (chosen?.taxi >= 0) this.drawChosen(pen, frame, step, size, chosen);
    if (chosen?.node >= 0) this.drawHalo(pen, this.pixelOf(frame, chosen.node), 3 * size);
    this.showTip(frame, step);
  }

  pixelOf({ left, top, scale }, node) {
    return [left + this.run.streets.x[node] * scale, top - this.run.streets.y[node] * scale];
  }

  drawTaxis(pen, { left, top, scale, width, height }, step, size) {
    const { run, shownAt } = this, place = {};
    const isTiny = size < 2.6 && run.taxis.length > 1000; // Squares are much quicker to draw.
    for (let taxi = 0, last = null; taxi < run.taxis.length; taxi++) {
      run.locate(taxi, step, place);
      // Taxis that stand on one node are spread a little, so that a crowd looks like one.
      const aside = place.drives ? 0 : size * 0.45 * Math.sqrt(taxi % 8);
      const x = (shownAt[2 * taxi] = left + place.x * scale + aside * Math.cos(taxi * GOLDEN_ANGLE));
      const y = (shownAt[2 * taxi + 1] = top - place.y * scale + aside * Math.sin(taxi * GOLDEN_ANGLE));
      if (x < -20 || y < -20 || x > width + 20 || y > height + 20) continue;
      const state = run.stateAt(taxi, step);
      if (state !== last) pen.fillStyle = (last = state).colour;
      if (isTiny) {
        pen.fillRect(x - 0.65 * size, y - 0.65 * size, 1.3 * size, 1.3 * size);
        continue;
      }
      pen.beginPath();
      if (place.drives) {
        const dx = place.dx * size, dy = -place.dy * size || (place.dx ? 0 : size);
        pen.moveTo(x + 1.3 * dx, y + 1.3 * dy);
        pen.lineTo(x - 0.9 * dx - 0.8 * dy, y - 0.9 * dy + 0.8 * dx);
        pen.lineTo(x - 0.9 * dx + 0.8 * dy, y - 0.9 * dy - 0.8 * dx);
      } else {
        pen.arc(x, y, size * (state.activity === "off_duty" ? 0.45 : 0.7), 0, TURN);
      }
      pen.fill();
    }
  }

  /** The nodes where riders wait, the longest wait first. */
  placesInSight(frame, step) {
    const places = [];
    for (const [node, riders] of this.waiting) {
      const [x, y] = this.pixelOf(frame, node), count = riders.length, since = this.run.asks[riders[0]];
      if (x >= 0 && y >= 0 && x <= frame.width && y <= frame.height) places.push({ x, y, count, age: Math.floor(step) - since });
    }
    return places;
  }

  /** Where rings would hide the city: small squares, which turn red when they are late. */
  drawCrowd(pen, { scale }, places) {
    const gap = Math.min(Math.max(this.run.streets.meanLength * scale, 2.5), 10);
    for (const isLate of [true, false]) {
      pen.fillStyle = this.about.colours[isLate ? "late" : "waiting"];
      for (const { x, y, count, age } of places) {
        if (age > this.run.promise !== isLate) continue;
        const side = Math.round(Math.max(gap * Math.min(0.45 * Math.sqrt(count), 1.2), 2));
        pen.fillRect(Math.round(x - side / 2), Math.round(y - side / 2), side, side);
      }
    }
  }

  /** A ring fills like a clock face as the longest wait at its node nears the promise. */
  drawRings(pen, places, size) {
    const { waiting: inTime, late } = this.about.colours, labels = [];
    pen.lineWidth = Math.min(size / 3, 1.4);
    for (const { x, y, count, age } of places) {
      const radius = ringRadius(size, count), isLate = age > this.run.promise;
      pen.strokeStyle = isLate ? late : inTime;
      pen.fillStyle = isLate ? `${late}88` : `${inTime}cc`;
      pen.beginPath();
      pen.arc(x, y, radius, 0, TURN);
      pen.stroke();
      if (!isLate) {
        pen.beginPath();
        pen.moveTo(x, y);
        pen.arc(x, y, radius, -TURN / 4, TURN * (age / Math.max(this.run.promise, 1) - 1 / 4));
      }
      pen.fill();
      labels.push([age, x + radius + 3, y - radius]);
    }
    if (this.view.zoom > 1.5 && labels.length <= MOST_AGE_LABELS) this.drawAges(pen, labels);
  }

  /** The oldest come first, and none is written over another. */
  drawAges(pen, labels) {
    const written = [];
    Object.assign(pen, { fillStyle: this.about.colours.waiting, font: "12px system-ui, sans-serif", textAlign: "left" });
    for (const [age, x, y] of labels) {
      if (written.some(([otherX, otherY]) => Math.abs(x - otherX) < 70 && Math.abs(y - otherY) < 14)) continue;
      pen.fillText(durationText(age * this.run.timeStep), x, y);
      written.push([x, y]);
    }
  }

  drawGone(pen, frame, riders, size) {
    Object.assign(pen, { strokeStyle: this.about.colours.late, lineWidth: Math.min(size * 0.6, 2.5) });
    for (const rider of riders) {
      const [x, y] = this.pixelOf(frame, this.run.origin[rider]);
      const [along, across] = this.run.is_refused[rider] ? [size + 1, size + 1] : [1.4 * size + 1, 0];
      pen.beginPath();
      for (const [dx, dy] of [[along, across], [-across, along]]) {
        pen.moveTo(x - dx, y - dy);
        pen.lineTo(x + dx, y + dy);
      }
      pen.stroke();
    }
  }

  /** The way that the taxi is about to drive, and the stops on it, numbered as in the list. */
  drawChosen(pen, frame, step, size, { taxi, ahead }) {
    const { run } = this, { firstPoint, pointX, pointY } = run.streets, { left, top, scale } = frame;
    const place = run.locate(taxi, step), [x, y] = this.shownAt.subarray(2 * taxi);
    const current = run.moveAt(taxi, step), until = ahead.at(-1)?.step ?? step;
    Object.assign(pen, { strokeStyle: "#ffffffcc", lineWidth: 2, lineJoin: "round" });
    pen.beginPath();
    pen.moveTo(x, y);
    let move = Math.max(place.drives ? current : current + 1, run.firstMove[taxi]);
    for (; move < run.firstMove[taxi + 1] && run.departs[move] < until; move++) {
      const passed = move === current ? place.point : firstPoint[run.edge[move]];
      for (let point = passed + 1; point < firstPoint[run.edge[move] + 1]; point++) {
        pen.lineTo(left + pointX[point] * scale, top - pointY[point] * scale);
      }
    }
    pen.stroke();
    this.drawHalo(pen, [x, y], size + 6);
    Object.assign(pen, { font: "600 12px system-ui, sans-serif", textAlign: "center" });
    ahead.forEach(({ node, isPickup }, number) => {
      const [stopX, stopY] = this.pixelOf(frame, node);
      pen.fillStyle = run.colourOf(isPickup ? "fetching" : "occupied");
      pen.beginPath();
      pen.arc(stopX, stopY, 9, 0, TURN);
      pen.fill();
      pen.fillStyle = this.about.colours.ground;
      pen.fillText(number + 1, stopX, stopY + 4);
    });
  }

  drawHalo(pen, [x, y], radius) {
    Object.assign(pen, { strokeStyle: "#ffffffcc", lineWidth: 2 });
    pen.beginPath();
    pen.arc(x, y, Math.max(radius, 9), 0, TURN);
    pen.stroke();
  }

  /** The taxi and the waiting rider that are chosen, as places. */
  placesOf({ taxi, node }, step) {
    const { x, y } = this.run.streets;
    return [taxi >= 0 && this.run.locate(taxi, step), node >= 0 && { x: x[node], y: y[node] }].filter(Boolean);
  }

  showTip(frame, step) {
    const { riders = [] } = this.pointer ? this.thingAt(this.pointer, MOUSE_REACH) : {};
    this.tip.hidden = !riders.length;
    if (this.tip.hidden) return;
    const count = riders.length, since = this.run.asks[riders[0]], [x, y] = this.pixelOf(frame, this.run.origin[riders[0]]);
    const wait = durationText((Math.floor(step) - since) * this.run.timeStep);
    this.tip.textContent = count > 1 ? `${counted(count)} waiting, the first for ${wait}` : `Waiting for ${wait}`;
    Object.assign(this.tip.style, { left: `${x}px`, top: `${y}px` });
  }

  /** The node of the `site` or the `riders` in the ring that a pixel is on, or else the nearest ring or `taxi`. */
  thingAt(pixel, reach) {
    const frame = this.view.on(this.traffic), places = [...this.waiting];
    const sites = this.run.charging?.sites ?? [], site = nearest(sites.length, (i) => this.pixelOf(frame, sites[i].node), pixel);
    const ring = nearest(places.length, (i) => this.pixelOf(frame, places[i][0]), pixel);
    const taxi = this.taxiNear(pixel), riders = places[ring.index]?.[1];
    if (site.distance < 1.4 * SITE_PIXELS && site.distance <= ring.distance) return { site: sites[site.index].node, riders: site.distance === ring.distance ? riders : [] };
    if (riders) {
      const outside = ring.distance - ringRadius(this.size, riders.length);
      if (outside < Math.min(Math.max(taxi.distance - this.size, 1), reach)) return { riders };
    }
    return taxi.distance < reach ? { taxi: taxi.index } : {};
  }

  /** Among the taxis as they were last drawn. */
  taxiNear(pixel) {
    return nearest(this.run.taxis.length, (taxi) => this.shownAt.subarray(2 * taxi, 2 * taxi + 2), pixel);
  }
}

const ringRadius = (size, riders) => size * Math.min(0.6 + 0.55 * Math.sqrt(riders), 3.5);

/** The `index` of the one of `count` things that is nearest to `pixel`, and its `distance`. */
function nearest(count, pixelOf, pixel) {
  let best = { index: -1, distance: Infinity };
  for (let index = 0; index < count; index++) {
    const [x, y] = pixelOf(index), distance = Math.hypot(x - pixel[0], y - pixel[1]);
    if (distance < best.distance) best = { index, distance };
  }
  return best;
}
