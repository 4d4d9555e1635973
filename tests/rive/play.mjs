// Plays .riv files in Rive's official runtime, with no browser. Reads a list of jobs as JSON on stdin and prints, for
// each, what the file holds and the watched nodes at every frame of every step.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

globalThis.document = { createElement: () => ({ getContext: () => null }) };
globalThis.navigator ??= { userAgent: "node" };
const print = console.log;
console.log = () => {}; // the runtime remarks on the lack of WebGL

const { default: start } = await import("@rive-app/canvas-advanced");
const wasm = createRequire(import.meta.url).resolve("@rive-app/canvas-advanced/rive.wasm");
const rive = await start({ wasmBinary: readFileSync(wasm) });
const range = (count) => [...Array(count).keys()];

function pose(artboard, name) {
  const node = artboard.transformComponent(name);
  const world = node.worldTransform();
  const degrees = (radians) => (radians * 180) / Math.PI;
  const [rotation, turn] = [degrees(node.rotation), degrees(Math.atan2(world.xy, world.xx))];
  return { rotation, turn, x: world.tx, y: world.ty, scale_y: node.scaleY };
}

async function play({ path, artboard: artboardName, machine: machineName, watch, steps }) {
  const assets = new rive.CustomFileAssetLoader({ loadContents: () => true });
  const file = await rive.load(new Uint8Array(readFileSync(path)), assets, false); // false: ask no CDN for assets
  if (!file) return null;
  const artboard = artboardName ? file.artboardByName(artboardName) : file.defaultArtboard();
  const machine = new rive.StateMachineInstance(artboard.stateMachineByName(machineName), artboard);
  const inputs = Object.fromEntries(range(machine.inputCount()).map((n) => [machine.input(n).name, machine.input(n)]));
  const model = file.viewModelCount() ? file.defaultArtboardViewModel(artboard)?.defaultInstance() : null;
  if (model) machine.bindViewModelInstance(model);
  const played = steps.map(([switches, frames]) => {
    for (const [name, value] of Object.entries(switches)) (inputs[name]?.asBool() ?? model.boolean(name)).value = value;
    machine.advanceAndApply(0);
    return range(frames).map(() => {
      machine.advanceAndApply(1 / 60);
      return Object.fromEntries(watch.map((name) => [name, pose(artboard, name)]));
    });
  });
  const animations = range(artboard.animationCount()).map((n) => artboard.animationByIndex(n).name);
  return { inputs: Object.keys(inputs), animations, played };
}

const results = [];
for (const job of JSON.parse(readFileSync(0, "utf8"))) results.push(await play(job));
print(JSON.stringify(results));
