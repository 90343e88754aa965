// Where a program is kept: in the browser, in a link, or in a file.

import { byId, make } from "../src/view/page/dom.js";
import { fromBase64, through, toBase64 } from "./crate.js";

const KEY = "bchdl.source";
const LINK = "#program=";
/** A link is short, but may unpack to any size. */
const MOST_LINKED_BYTES = 1 << 20;

/** What the user has edited, if the browser allows a page to keep that. */
export function saved() {
  try {
    return localStorage.getItem(KEY);
  } catch {
    return null;
  }
}

/** @param {string | null} text */
export function save(text) {
  if (text === null) localStorage.removeItem(KEY);
  else localStorage.setItem(KEY, text);
}

/**
 * Asks first if that would lose saved work.
 * @param {string} text
 * @returns {Promise<boolean>}
 */
export async function mayReplaceWith(text) {
  if ((saved() ?? text) === text) return true;
  const dialog = /** @type {HTMLDialogElement} */ (byId("question"));
  dialog.returnValue = "no";
  dialog.showModal();
  await new Promise((resolve) => dialog.addEventListener("close", resolve, { once: true }));
  return dialog.returnValue === "yes";
}

/** @param {string} text */
export async function linkTo(text) {
  const packed = await new Response(through(text, new CompressionStream("deflate"))).arrayBuffer();
  return LINK + toBase64(new Uint8Array(packed)).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** The program in the page's address, if there is one. */
export async function linked() {
  if (!location.hash.startsWith(LINK)) return null;
  let bytes = 0;
  const limit = new TransformStream({
    transform(chunk, controller) {
      if ((bytes += chunk.length) > MOST_LINKED_BYTES) throw new Error("too long");
      controller.enqueue(chunk);
    },
  });
  try {
    const packed = fromBase64(location.hash.slice(LINK.length).replaceAll("-", "+").replaceAll("_", "/"));
    return await new Response(through(packed, new DecompressionStream("deflate")).pipeThrough(limit)).text();
  } catch {
    throw new Error("This link is damaged, or its program has more than 1 MiB.");
  }
}

/**
 * @param {string} name
 * @param {string} text
 */
export function download(name, text) {
  const href = URL.createObjectURL(new Blob([text]));
  Object.assign(make("a", ""), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
