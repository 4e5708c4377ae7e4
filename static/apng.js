// An APNG taken apart, because an <img> cannot pause or seek. The browser still decodes each frame:
// it is wrapped as a PNG of its own.

/** @typedef {{left: number, top: number, width: number, height: number, data: Uint8Array}} Patch */

const MAX_KEPT_PIXELS = 24e6;
const crcTable = Uint32Array.from({ length: 256 }, (_, value) => {
  for (let bit = 0; bit < 8; bit++) value = value & 1 ? 0xedb88320 ^ (value >>> 1) : value >>> 1;
  return value;
});

/**
 * @param {string} type
 * @param {Uint8Array} data
 */
function chunk(type, data) {
  const bytes = new Uint8Array(data.length + 12);
  const view = new DataView(bytes.buffer);
  view.setUint32(0, data.length);
  bytes.set(new TextEncoder().encode(type), 4);
  bytes.set(data, 8);
  let crc = -1;
  for (let at = 4; at < data.length + 8; at++) crc = crcTable[(crc ^ bytes[at]) & 255] ^ crc >>> 8;
  view.setInt32(data.length + 8, ~crc);
  return bytes;
}

export class Apng {
  /** @type {Patch[]} What each frame changes. */
  #patches = [];
  /** @type {Map<number, Promise<ImageBitmap>>} */
  #decoded = new Map();
  #keptPixels = 0;
  #head;
  #palette = new Uint8Array();

  /** @param {ArrayBuffer} file As our server writes it: one data chunk a frame, and no blending. */
  constructor(file) {
    const view = new DataView(file);
    this.#head = new Uint8Array(file, 0, 29);
    this.width = view.getUint32(16);
    this.height = view.getUint32(20);
    let place = { left: 0, top: 0, width: this.width, height: this.height };
    for (let at = 8; at < file.byteLength; at += 12 + view.getUint32(at)) {
      const type = new TextDecoder().decode(new Uint8Array(file, at + 4, 4));
      const data = new Uint8Array(file, at + 8, view.getUint32(at));
      if (type === 'PLTE') this.#palette = chunk(type, data);
      if (type === 'IDAT' || type === 'fdAT') this.#patches.push({ ...place, data: data.subarray(type === 'fdAT' ? 4 : 0) });
      if (type !== 'fcTL') continue;
      const [width, height, left, top] = [12, 16, 20, 24].map((skip) => view.getUint32(at + skip));
      place = { left, top, width, height };
    }
    this.frames = this.#patches.length;
  }

  /** @param {number} index */
  #decode(index) {
    const known = this.#decoded.get(index);
    if (known) return known;
    const { width, height, data } = this.#patches[index];
    const header = this.#head.slice(16);
    new DataView(header.buffer).setUint32(0, width);
    new DataView(header.buffer).setUint32(4, height);
    const bitmap = createImageBitmap(new Blob([
      this.#head.slice(0, 8), chunk('IHDR', header), this.#palette, chunk('IDAT', data), chunk('IEND', new Uint8Array()),
    ]));
    if ((this.#keptPixels += width * height) < MAX_KEPT_PIXELS) this.#decoded.set(index, bitmap);
    return bitmap;
  }

  /**
   * What must be painted, in order, to get from one frame to another.
   * @param {number} from -1 if the canvas shows no frame of this file.
   * @param {number} to
   */
  patchesBetween(from, to) {
    const indices = [];
    for (let index = to; index !== from && index >= 0; index--) {
      indices.unshift(index);
      const { width, height } = this.#patches[index];
      if (width === this.width && height === this.height) break;
    }
    return Promise.all(indices.map(async (index) => (
      { ...this.#patches[index], bitmap: await this.#decode(index) }
    )));
  }
}
