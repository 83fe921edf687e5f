// Times and counts as text.

const DAY = 86400;
const twoDigits = (number) => String(number).padStart(2, "0");
const counted = (count) => count.toLocaleString("en");

/** Changed text makes the browser lay out the page again, so equal text is left alone. */
function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** The city's clock at `time` seconds into the run, or that time itself if it has no clock. */
function clockText(clock, time, { seconds = true } = {}) {
  let shown = time + 1e-6;
  if (clock) {
    const into = clock.window ? shown % clock.window : shown;
    shown = clock.changes.reduce((sum, [when, by]) => sum + (into >= when ? by : 0), clock.start + into);
  }
  const day = clock ? Math.floor(shown / DAY) : 0;
  const rest = Math.floor(shown - day * DAY);
  const hours = Math.floor(rest / 3600);
  const parts = [clock ? twoDigits(hours) : hours, twoDigits(Math.floor(rest / 60) % 60)];
  if (seconds) parts.push(twoDigits(rest % 60));
  return (day ? `day ${day + 1} ` : "") + parts.join(":");
}

function durationText(seconds) {
  const whole = Math.floor(seconds + 1e-6);
  const minutes = Math.floor(whole / 60);
  if (minutes === 0) return `${whole} s`;
  if (minutes < 10 && whole % 60) return `${minutes} min ${whole % 60} s`;
  if (minutes < 60) return `${minutes} min`;
  return `${Math.floor(minutes / 60)} h` + (minutes % 60 ? ` ${minutes % 60} min` : "");
}

/** The least of 1, 2, 5, 10, 20, ... that is no smaller than `value`. */
function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= value);
}
