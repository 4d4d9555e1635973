// Reads a .glb with Khronos's validator and three.js, or plays a .vrma on an avatar. A job comes in as JSON.
import fs from "node:fs";
import validator from "gltf-validator";
import { AnimationMixer, LoopOnce, Texture, Vector3 } from "three";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";
import { MeshoptDecoder } from "three/addons/libs/meshopt_decoder.module.js";

globalThis.self = globalThis;
console.warn = () => {};

// Node decodes no pictures, so a texture only remembers which of the file's images it is.
function imageNumbers(parser) {
  parser.loadTextureImage = async (_, image) => Object.assign(new Texture(), { name: String(image) });
  return { name: "image numbers" };
}

async function load(path, ...plugins) {
  const loader = new GLTFLoader().setMeshoptDecoder(MeshoptDecoder).register(imageNumbers);
  for (const Plugin of plugins) loader.register((parser) => new Plugin(parser));
  return loader.parseAsync(new Uint8Array(fs.readFileSync(path)).buffer, "");
}

async function errorsOf(path) {
  const { issues } = await validator.validateBytes(new Uint8Array(fs.readFileSync(path)), { maxIssues: 0 });
  return issues.messages.filter((each) => each.severity === 0).map((each) => `${each.code} ${each.pointer}`);
}

function* playing(scene, clip, times) {
  const mixer = new AnimationMixer(scene);
  const action = mixer.clipAction(clip).setLoop(LoopOnce);
  action.clampWhenFinished = true;
  for (const time of times) {
    action.reset().play();
    mixer.setTime(time);
    yield time;
  }
  mixer.stopAllAction();
}

async function character({ path, clip, times, skin, validate }) {
  const gltf = await load(path);
  const nameOf = (node) => node.userData.name ?? node.name;
  const [bones, meshes] = [[], []];
  gltf.scene.traverse((node) => (node.isBone ? bones : node.isMesh ? meshes : []).push(node));
  const pose = () => {
    gltf.scene.updateMatrixWorld(true);
    const weights = meshes.flatMap((mesh) =>
      Object.entries(mesh.morphTargetDictionary ?? {}).map(([key, at]) => [key, mesh.morphTargetInfluences[at]]),
    );
    const joints = bones.map((bone) => [nameOf(bone), bone.matrixWorld.clone().transpose().toArray()]);
    return { joints: Object.fromEntries(joints), weights: Object.fromEntries(weights) };
  };
  const points = (mesh) =>
    Array.from({ length: mesh.geometry.attributes.position.count }, (_, at) =>
      mesh.getVertexPosition(at, new Vector3()).applyMatrix4(mesh.matrixWorld).toArray(),
    );
  const found = { rest: pose(), poses: [], textures: {}, meshes: meshes.length };
  found.skin = skin && !times.length ? meshes.flatMap(points) : [];
  for (const time of times.length ? playing(gltf.scene, gltf.animations.find((c) => c.name === clip), times) : []) {
    found.poses.push(pose());
    if (skin && time === times.at(-1)) found.skin = meshes.flatMap(points);
  }
  for (const { material } of meshes.filter((mesh) => mesh.material.map)) {
    const view = await gltf.parser.getDependency("bufferView", gltf.parser.json.images[material.map.name].bufferView);
    found.textures[material.name] = Buffer.from(view).toString("base64");
  }
  found.parents = Object.fromEntries(bones.map((bone) => [nameOf(bone), bone.parent.isBone ? nameOf(bone.parent) : null]));
  found.clips = gltf.animations.map((each) => [each.name, each.duration]);
  found.errors = validate ? await errorsOf(path) : [];
  return found;
}

async function onAvatar({ path, avatar, times }) {
  const { VRMLoaderPlugin, VRMUtils } = await import("@pixiv/three-vrm");
  const { VRMAnimationLoaderPlugin, createVRMAnimationClip } = await import("@pixiv/three-vrm-animation");
  const { vrm } = (await load(avatar, VRMLoaderPlugin)).userData;
  const [animation] = (await load(path, VRMAnimationLoaderPlugin)).userData.vrmAnimations;
  VRMUtils.rotateVRM0(vrm);
  const pose = () => {
    vrm.update(0);
    vrm.scene.updateMatrixWorld(true);
    const joints = Object.entries(vrm.humanoid.humanBones).map(([name, { node }]) => [
      name,
      node.matrixWorld.clone().transpose().toArray(),
    ]);
    const weights = (vrm.expressionManager?.expressions ?? []).map((each) => [each.expressionName, each.weight]);
    const gaze = { yaw: vrm.lookAt?.yaw, pitch: vrm.lookAt?.pitch };
    return { joints: Object.fromEntries(joints), weights: { ...Object.fromEntries(weights), ...gaze } };
  };
  const rest = pose();
  const poses = Array.from(playing(vrm.scene, createVRMAnimationClip(animation, vrm), times), pose);
  return { rest, poses, errors: await errorsOf(path) };
}

const job = JSON.parse(fs.readFileSync(0, "utf8"));
process.stdout.write(JSON.stringify(await (job.avatar ? onAvatar(job) : character(job))));
