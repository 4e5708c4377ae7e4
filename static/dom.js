// Small helpers for the page.

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function find(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`#${id} is not a ${type.name}`);
  return element;
}

/** @param {string} id */
export const part = (id) => find(id, HTMLElement);
/** @param {string} id */
export const button = (id) => find(id, HTMLButtonElement);
/** @param {string} id */
export const input = (id) => find(id, HTMLInputElement);

/**
 * Children that are strings become text, never markup.
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Partial<HTMLElementTagNameMap[K]>} properties
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[K]}
 */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** @param {number[]} rgb */
export const hexOf = (rgb) => `#${rgb.map((value) => value.toString(16).padStart(2, '0')).join('')}`;

/** @param {number[]} rgb */
export function makeSwatch(rgb) {
  const swatch = make('span', { className: 'swatch' });
  swatch.style.background = hexOf(rgb);
  return swatch;
}

/** @param {HTMLCanvasElement} canvas */
export function contextOf(canvas) {
  return /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d', { willReadFrequently: true }));
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {string} type
 * @returns {Promise<Blob>}
 */
export function blobOf(canvas, type) {
  return new Promise((resolve, reject) => {
    canvas.toBlob((blob) => blob ? resolve(blob) : reject(new Error('The picture is too large.')), type);
  });
}

/**
 * The canvas pixel under a pointer, counted from the top left.
 * @param {HTMLCanvasElement} canvas
 * @param {MouseEvent} event
 */
export function pixelUnder(canvas, event) {
  const box = canvas.getBoundingClientRect();
  /** @type {(share: number, size: number) => number} */
  const within = (share, size) => Math.max(0, Math.min(size - 1, Math.floor(share * size)));
  return {
    x: within((event.clientX - box.left) / box.width, canvas.width),
    y: within((event.clientY - box.top) / box.height, canvas.height),
  };
}

/**
 * @param {HTMLElement} marker
 * @param {HTMLCanvasElement} canvas
 * @param {{x: number, y: number}} pixel
 */
export function placeMarker(marker, canvas, { x, y }) {
  marker.style.left = `${100 * (x + 0.5) / canvas.width}%`;
  marker.style.top = `${100 * (y + 0.5) / canvas.height}%`;
}

/**
 * Shows a tiny picture's pixels crisply when it is blown up.
 * @param {HTMLImageElement} image
 */
export function sharpenIfTiny(image) {
  const judge = () => image.classList.toggle('tiny', Math.max(image.naturalWidth, image.naturalHeight) < 200);
  image.addEventListener('load', judge);
  judge();
  return image;
}

/**
 * @param {Blob} blob
 * @param {string} name
 */
export function saveFile(blob, name) {
  const link = make('a', { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** @param {unknown} news A text, or an error. */
export const textOf = (news) => news instanceof Error ? news.message : String(news);

/** @param {unknown} news A text, or an error. An open dialog covers the page, and shows its own. */
export function toast(news) {
  const place = document.querySelector('dialog[open] .toast') ?? part('toast');
  place.textContent = textOf(news);
}

/**
 * Where the clipboard is closed to us, as on plain HTTP, the text is shown instead.
 * @param {string} text
 */
export async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
    toast('Copied.');
  } catch {
    toast(`Copy this: ${text}`);
  }
}

export const prefersStillness = () => matchMedia('(prefers-reduced-motion: reduce)').matches;
