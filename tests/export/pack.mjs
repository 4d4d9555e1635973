// Packs buffers with meshoptimizer's own encoder, and unpacks them again with its own decoder.
import fs from "node:fs";
import { MeshoptDecoder, MeshoptEncoder } from "meshoptimizer";

await Promise.all([MeshoptEncoder.ready, MeshoptDecoder.ready]);
const FILTERS = { OCTAHEDRAL: "Oct", QUATERNION: "Quat", EXPONENTIAL: "Exp", COLOR: "Color" };
const answers = JSON.parse(fs.readFileSync(0, "utf8")).map(({ data, count, stride, mode, filter, bits, version }) => {
  let source = new Uint8Array(Buffer.from(data, "base64"));
  if (filter in FILTERS) {
    source = MeshoptEncoder[`encodeFilter${FILTERS[filter]}`](new Float32Array(source.buffer), count, stride, bits);
  }
  const packed =
    mode === "ATTRIBUTES"
      ? MeshoptEncoder.encodeVertexBufferLevel(source, count, stride, 3, version)
      : MeshoptEncoder.encodeGltfBuffer(source, count, stride, mode);
  const plain = new Uint8Array(count * stride);
  MeshoptDecoder.decodeGltfBuffer(plain, count, stride, packed, mode, filter);
  return [packed, plain].map((each) => Buffer.from(each).toString("base64"));
});
process.stdout.write(JSON.stringify(answers));
