// The part of the city that the maps show, and the gestures that change it.

const MOST_ZOOM = 2000, MAP_MARGIN = 14, KEPT_WITHIN = 0.7;
const MOUSE_REACH = 14, FINGER_REACH = 24;
const reachOf = ({ pointerType }) => (pointerType === "mouse" ? MOUSE_REACH : FINGER_REACH);

/** Gives a canvas a pixel for each of the screen's, and a pen that works in CSS pixels. */
function freshPen(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const ratio = Math.min(devicePixelRatio, 2);
  const [across, down] = [width, height].map((size) => Math.round(size * ratio));
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  const pen = canvas.getContext("2d");
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, width, height);
  return pen;
}

/** Both maps share one view. `onChange` is called whenever it moves. */
class View {
  constructor(extent, onChange) {
    Object.assign(this, { extent, onChange });
    this.fit();
  }

  fit() {
    const [left, bottom, right, top] = this.extent;
    Object.assign(this, { x: (left + right) / 2, y: (bottom + top) / 2, zoom: 1 });
    this.onChange();
  }

  /** On this canvas, a place is at pixel (left + x * scale, top - y * scale). */
  on({ clientWidth: width, clientHeight: height }) {
    const [left, bottom, right, top] = this.extent;
    const room = (pixels, span) => Math.max(pixels - 2 * MAP_MARGIN, 1) / (span || 1);
    const scale = this.zoom * Math.min(room(width, right - left), room(height, top - bottom));
    return { width, height, scale, left: width / 2 - this.x * scale, top: height / 2 + this.y * scale };
  }

  pan(canvas, dx, dy) {
    const { scale } = this.on(canvas);
    this.x -= dx / scale;
    this.y += dy / scale;
    this.onChange();
  }

  /** The place under pixel (x, y) stays where it is. */
  zoomBy(canvas, factor, x = canvas.clientWidth / 2, y = canvas.clientHeight / 2) {
    const [dx, dy] = [x - canvas.clientWidth / 2, y - canvas.clientHeight / 2];
    this.pan(canvas, -dx, -dy);
    this.zoom = Math.min(Math.max(this.zoom * factor, 0.5), MOST_ZOOM);
    this.pan(canvas, dx, dy);
  }

  /** If one of the places nears the edge, centre on them, and zoom out as far as they need. */
  keepInSight(canvas, places) {
    const { width, height, scale } = this.on(canvas), part = this.zoom > 1 ? KEPT_WITHIN : 1;
    const spread = () => Math.max(...places.flatMap(({ x, y }) => [Math.abs(x - this.x) / width, Math.abs(y - this.y) / height])) * 2 * scale;
    if (spread() <= part) return;
    for (const axis of ["x", "y"]) this[axis] = places.reduce((sum, place) => sum + place[axis], 0) / places.length;
    this.zoom *= Math.min((0.7 * part) / spread(), 1);
    this.onChange();
  }

  /** Dragging pans, and the wheel or two fingers zoom. A press that stays put is a click. */
  listen(canvas, { onClick, onDrag, onHover }) {
    const pressed = new Map();
    let dragged = 0;
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      dragged = pressed.size ? Infinity : 0;
      pressed.set(event.pointerId, [event.offsetX, event.offsetY]);
    });
    canvas.addEventListener("pointermove", (event) => {
      const { pointerId, offsetX: x, offsetY: y } = event;
      if (!pressed.has(pointerId)) return onHover([x, y]);
      const [oldX, oldY] = pressed.get(pointerId);
      const [, other] = [...pressed].find(([id]) => id !== pointerId) ?? [];
      pressed.set(pointerId, [x, y]);
      dragged += Math.hypot(x - oldX, y - oldY);
      if (dragged >= reachOf(event) / 2 && !other && dragged < Infinity) onDrag();
      this.pan(canvas, (x - oldX) / pressed.size, (y - oldY) / pressed.size);
      if (other) {
        const apart = (fromX, fromY) => Math.hypot(fromX - other[0], fromY - other[1]) || 1;
        this.zoomBy(canvas, apart(x, y) / apart(oldX, oldY), (x + other[0]) / 2, (y + other[1]) / 2);
      }
    });
    canvas.addEventListener("pointerup", (event) => {
      if (pressed.delete(event.pointerId) && dragged < reachOf(event) / 2) onClick([event.offsetX, event.offsetY], reachOf(event));
    });
    canvas.addEventListener("pointercancel", (event) => pressed.delete(event.pointerId));
    canvas.addEventListener("pointerleave", () => onHover(null));
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      this.zoomBy(canvas, 2 ** (-pixels / 300), event.offsetX, event.offsetY);
    }, { passive: false });
  }
}
