"""The web page's script, as UTF-8, in pieces as page.py explains.

Bytes can only be written in ASCII, so these signs are escaped:

    degree  c2 b0        plus-minus  c2 b1        ellipsis  e2 80 a6
    ohm     ce a9        middle dot  c2 b7
"""
# ruff: noqa: E501

PIECES = [
    b"""\
<script>
const find = (selector, within = document) => within.querySelector(selector);
const ALARMS = {"alarm-high": "too hot", "alarm-low": "too cold", "alarm-fault": "a fault"};
const NOTES = {overdue: "calibration overdue", extrapolated: "outside the calibrated range"};
const SIGNS = {C: " \xc2\xb0C", F: " \xc2\xb0F", K: " K", ohms: " \xce\xa9"};
let state, trends = [], askedAt = Date.now();

""",
    b"""\
function put(selector, text, within) {
 const element = find(selector, within);
 if (element.textContent != text) element.textContent = text;
}
function span(s) {
 return s < 120 ? Math.round(s) + " s" : s < 7200 ? Math.round(s / 60) + " min" : Math.round(s / 3600) + " h";
}
""",
    b"""\
function drawTrend(card, points, unit) {
 const shown = c => (unit == "F" ? c * 1.8 + 32 : unit == "K" ? c + 273.15 : c).toFixed(2);
 const values = points.map(point => point[1]).filter(c => c != null);
 const low = Math.min(...values), high = Math.max(...values);
 const length = values.length && points.at(-1)[0] - points[0][0];
 let line = "", faults = "", until = 0;
""",
    b"""\
 for (const [s, c] of length ? points : []) {
  const x = 100 * (s - points[0][0]) / length, y = 50 - 90 * (c - (low + high) / 2) / Math.max(high - low, 0.2);
  if (until < 0) faults += `L${x} 100`;
  else if (c == null) faults += `M${x} 100h0`;
  if (c != null) line += `${s < until ? "L" : "M"}${x} ${y}h0`;
  until = c == null ? -1 : s + 60 + state.patience;
 }
 find(".line", card).setAttribute("d", line);
 find(".faults", card).setAttribute("d", faults);
 const range = `${shown(low)} to ${shown(high)}${SIGNS[unit]}${faults && "; red is a fault"}`;
 put(".range", length ? `Last ${span(length)}: ${range}` : "", card);
}
""",
    b"""\
function drawChannel(card, row, points, silence) {
 const flags = row.flags?.split(" ") || [], age = state.seconds - row.seconds + silence;
 const old = silence > 8 || age > state.patience, alarms = flags.flatMap(flag => ALARMS[flag] || []);
 const notes = flags.filter(flag => !ALARMS[flag]).map(flag => NOTES[flag] || flag), ohms = row.unit == "ohms";
 if (row.uncertainty != null) {
  const size = row.uncertainty * (row.unit == "F" ? 1.8 : 1), places = size < 0.1 ? 3 : 2, scale = 10 ** places;
  notes.unshift("\xc2\xb1 " + (Math.ceil(size * scale - 1e-6) / scale).toFixed(places) + SIGNS[ohms ? "K" : row.unit]);
 }
""",
    b"""\
 if (old || age > 5) notes.push((old ? "STALE, " : "") + span(age) + " old");
 card.className = (row.fault || alarms.length ? "bad " : "") + (old ? "stale" : "");
 put("h2", row.channel, card);
 put(".value", row.fault ? "Fault" : row.value == null ? "\xe2\x80\xa6" : row.value.toFixed(ohms ? 3 : 2) + SIGNS[row.unit], card);
 put(".notes", notes.join(" \xc2\xb7 "), card);
 put(".warning", alarms.length ? "Alarm: " + alarms.join(", ") : "", card);
 put(".advice", row.fault ? row.fault + ": " + row.message : "", card);
 drawTrend(card, points, ohms ? "C" : row.unit);
}
""",
    b"""\
function draw() {
 const silence = Math.abs(Date.now() - askedAt) / 1000, main = find("main"), cards = main.children;
 put("#stale", silence > 8 ? `No answer for ${span(silence)}. What you see is stale.` : "");
 if (!state) return;
 put("h1", document.title = state.name);
 put("#troubles", state.troubles.join("\\n"));
 find("#log").hidden = !state.log;
 while (cards.length > state.readings.length) main.lastChild.remove();
 while (cards.length < state.readings.length) main.append(find("template").content.cloneNode(true));
 state.readings.forEach((row, at) => drawChannel(cards[at], row, trends[at] || [], silence));
}
""",
    b"""\
async function get(path) {
 const stop = new AbortController();
 setTimeout(() => stop.abort(), 6000);
 return (await fetch(path, {signal: stop.signal})).json();
}
""",
    b"""\
async function poll() {
 try {
  const now = Date.now(), fresh = await get("status.json"), step = fresh.seconds - state?.seconds;
  // After a restart or a silence, only the board knows the past.
  if (!(step >= 0 && step < 60 && now - askedAt < 8000)) trends = [];
  [state, askedAt] = [fresh, now];
  draw();
  if (!trends.length) trends = (await get("trend.json")).map(all => all.map(([s, micro]) => [s, micro && micro / 1e6]));
  state.readings.forEach((row, at) => {
   const points = trends[at] ||= [];
   if ((row.fault || row.celsius != null) && !(row.seconds <= points.at(-1)?.[0])) points.push([row.seconds, row.celsius]);
   points.splice(0, points.length - 1800);
  });
 } catch {} // The silence shows.
 draw();
 setTimeout(poll, 2000);
}
document.addEventListener("visibilitychange", draw);
setInterval(draw, 1000);
poll();
</script>
""",
]
