"use strict";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const SMALLEST_RANGE = 10; // in a trace's steps, so that noise is not drawn as large as a movement
let gesture, frame, timer;

function add(parent, tag, attributes = {}, text = "") {
  const inSvg = tag === "svg" || parent instanceof SVGElement;
  const element = inSvg ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function addTrace(trace) {
  const count = trace.curve.length;
  const seen = trace.curve.filter((value) => value !== null);
  const top = 1.12 * seen.reduce((most, value) => Math.max(most, Math.abs(value)), SMALLEST_RANGE * trace.step);
  const figure = add(byId("traces"), "figure", { title: trace.help, "data-name": trace.name });
  const caption = add(figure, "figcaption");
  add(caption, "b", {}, trace.name);
  add(caption, "small", {}, `${trace.value} ${trace.unit}${trace.derived ? ", derived" : ""}`);
  trace.output = add(caption, "output");

  const svg = add(figure, "svg", { viewBox: `-0.5 -1 ${count} 2`, preserveAspectRatio: "none" });
  const upright = (x, kind) => add(svg, "line", { class: kind, x1: x, x2: x, y1: -1, y2: 1 });
  const level = (y, kind) => add(svg, "line", { class: kind, x1: -1, x2: count, y1: -y / top, y2: -y / top });
  for (const at of gesture.restFrames) add(svg, "rect", { class: "rest", x: at - 0.5, y: -1, width: 1, height: 2 });
  for (let at = gesture.period; at && at < count; at += gesture.period) upright(at, "period");
  level(0, "zero");
  for (const sign of trace.isMean ? [1] : [1, -1]) level(sign * trace.value, "reach");
  const steps = trace.curve.map((value, at) =>
    value === null ? "" : `${(trace.curve[at - 1] ?? null) === null ? "M" : "L"}${at} ${(-value / top).toFixed(3)}`);
  add(svg, "path", { class: trace.name.match(/left|right/)?.[0] ?? "middle", d: steps.join("") });
  trace.cursor = upright(0, "cursor");

  svg.onpointerdown = svg.onpointermove = (event) => {
    if (!event.buttons) return;
    const box = svg.getBoundingClientRect();
    svg.setPointerCapture(event.pointerId);
    seek(Math.floor(((event.clientX - box.left) / box.width) * count));
  };
}

function drawSkeleton(pen, points) {
  const colours = getComputedStyle(document.documentElement);
  pen.lineWidth = 2.5;
  pen.lineCap = "round";
  for (const [from, to] of data.edges) {
    if (points[from][0] === null || points[to][0] === null) continue;
    // From the shoulders down, odd landmarks are on the left.
    const side = Math.min(from, to) < 11 || from % 2 !== to % 2 ? "middle" : from % 2 ? "left" : "right";
    pen.strokeStyle = colours.getPropertyValue(`--${side}`);
    pen.beginPath();
    pen.moveTo(...points[from]);
    pen.lineTo(...points[to]);
    pen.stroke();
  }
}

async function drawFrame() {
  const [wantedGesture, wantedFrame] = [gesture, frame];
  const jpeg = gesture.pictures[Math.min(Math.round(frame / gesture.stride), gesture.pictures.length - 1)];
  const picture = new Image();
  if (jpeg) {
    picture.src = `data:image/jpeg;base64,${jpeg}`;
    await picture.decode();
    if (wantedGesture !== gesture || wantedFrame !== frame) return;
  }
  const canvas = byId("footage");
  [canvas.width, canvas.height] = gesture.size.map((side) => 2 * side);
  const pen = canvas.getContext("2d");
  pen.scale(2, 2);
  if (jpeg) pen.drawImage(picture, 0, 0);
  drawSkeleton(pen, gesture.points[frame]);
  canvas.dataset.frame = frame;
}

function show(wanted) {
  const last = gesture.points.length - 1;
  frame = Math.max(0, Math.min(wanted, last));
  byId("scrub").value = frame;
  const rest = gesture.restFrames.includes(frame) ? " · rest frame" : "";
  byId("position").textContent = `Frame ${frame} of ${last} · ${(frame / gesture.fps).toFixed(2)} s${rest}`;
  for (const trace of gesture.traces) {
    trace.output.textContent = trace.curve[frame] ?? "not seen";
    trace.cursor.setAttribute("transform", `translate(${frame})`);
  }
  drawFrame();
}

function play(on) {
  clearInterval(timer);
  timer = on ? setInterval(() => show((frame + 1) % gesture.points.length), 1000 / gesture.fps) : undefined;
  byId("play").textContent = on ? "Pause" : "Play";
}

function seek(wanted) {
  play(false);
  show(wanted);
}

function choose(chosen) {
  gesture = chosen;
  for (const each of data.gestures) each.button.setAttribute("aria-pressed", each === gesture);
  byId("scrub").max = gesture.points.length - 1;
  const { period, fps } = gesture;
  byId("facts").textContent = [
    gesture.source + (gesture.pictures.length ? "" : " (no footage)"),
    `${+fps.toFixed(2)} fps`,
    gesture.type + (period ? `, period ${period.toFixed(1)} frames (${(period / fps).toFixed(2)} s)` : ""),
    `rest frames: ${gesture.restFrames.length}`,
  ].join(" · ");
  byId("unseen").textContent = gesture.notSeen.length ? `Not seen, so left out: ${gesture.notSeen.join(", ")}` : "";
  byId("traces").replaceChildren();
  gesture.traces.forEach(addTrace);
  seek(0);
}

for (const each of data.gestures) {
  each.button = add(byId("gestures"), "button", { type: "button" }, each.name);
  each.button.onclick = () => choose(each);
}
byId("warnings").textContent = data.warnings.join(" ");
byId("scrub").oninput = (event) => seek(Number(event.target.value));
byId("play").onclick = () => play(timer === undefined);
document.onkeydown = (event) => {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (step) seek(frame + step);
  else if (event.key === " " && event.target.tagName !== "BUTTON") play(timer === undefined);
  else return;
  event.preventDefault();
};
choose(data.gestures[0]);
