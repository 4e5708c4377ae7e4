// Writes a small PNG. A canvas would always write 32 bits for each pixel, and compress them
// hastily.

const SIGNATURE = [137, 80, 78, 71, 13, 10, 26, 10];
const [TRUE_COLOUR, INDEXED] = [2, 3];

/** @param {number} value */
const bigEndian = (value) => [24, 16, 8, 0].map((shift) => value >>> shift & 255);

/** @param {number[]} bytes */
function crc32(bytes) {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc >>> 1 ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc;
}

/**
 * @param {string} name
 * @param {number[]} content
 */
function chunk(name, content) {
  const body = [...new TextEncoder().encode(name), ...content];
  return [...bigEndian(content.length), ...body, ...bigEndian(crc32(body))];
}

/** @param {Uint8Array<ArrayBuffer>} bytes */
async function deflate(bytes) {
  const stream = new Blob([bytes]).stream().pipeThrough(new CompressionStream('deflate'));
  return [...new Uint8Array(await new Response(stream).arrayBuffer())];
}

/**
 * With a palette of just the colours that it uses, in as few bits as hold them. Alpha is dropped.
 * @param {ImageData} picture
 */
export async function encodePng({ width, height, data }) {
  const colours = new Uint32Array(data.buffer).map((pixel) => pixel & 0xffffff);
  const palette = [...new Set(colours)];
  const bits = [1, 2, 4, 8].find((each) => palette.length <= 1 << each) ?? 24;
  const indices = new Map(palette.map((colour, index) => [colour, index]));
  /** @param {number} colour */
  const channelsOf = (colour) => [colour & 255, colour >> 8 & 255, colour >> 16];

  const stride = 1 + Math.ceil(width * bits / 8); // Each row starts with filter 0, none.
  const rows = new Uint8Array(stride * height);
  colours.forEach((colour, at) => {
    const bit = at % width * bits;
    const byte = Math.floor(at / width) * stride + 1 + (bit >> 3);
    if (bits === 24) rows.set(channelsOf(colour), byte);
    else rows[byte] |= (indices.get(colour) ?? 0) << 8 - bits - bit % 8;
  });
  const depthAndType = bits === 24 ? [8, TRUE_COLOUR] : [bits, INDEXED];
  return Uint8Array.from([
    ...SIGNATURE,
    ...chunk('IHDR', [...bigEndian(width), ...bigEndian(height), ...depthAndType, 0, 0, 0]),
    ...bits === 24 ? [] : chunk('PLTE', palette.flatMap(channelsOf)),
    ...chunk('IDAT', await deflate(rows)),
    ...chunk('IEND', []),
  ]);
}
