// The recognizer in voicecmd.wasm, for a page or for Node. `voicecmd export` replaces this file.
"use strict";

class Voicecmd {
  /**
   * @param {BufferSource} bytes the content of voicecmd.wasm
   * @param {(event: object) => void} onEvent gets each result, with the fields of `voicecmd listen --json`, and each
   *   notice, which has a `status` and a `message`
   */
  static async load(bytes, onEvent) {
    const recognizer = new Voicecmd(onEvent);
    const print = (address) => recognizer.#receive(address);
    recognizer.#core = (await WebAssembly.instantiate(bytes, { host: { print } })).instance.exports;
    if (recognizer.#core.start() !== 0) throw new Error(recognizer.#events.pop().message);
    recognizer.#deliver();
    return recognizer;
  }

  #core;
  #onEvent;
  #events = []; // held until the core has returned, so that a handler may throw, or call it again

  constructor(onEvent) {
    this.#onEvent = onEvent;
  }

  /** @param {Int16Array} samples 16 kHz mono, of any length */
  hear(samples) {
    const block = new Int16Array(this.#core.memory.buffer, this.#core.block(), this.#core.block_size());
    for (let at = 0; at < samples.length; at += block.length) {
      const piece = samples.subarray(at, at + block.length);
      block.set(piece);
      this.#core.hear(piece.length);
    }
    this.#deliver();
  }

  /** End the stream, and report what was under way. */
  flush() {
    this.#core.flush();
    this.#deliver();
  }

  #receive(address) {
    const bytes = new Uint8Array(this.#core.memory.buffer, address);
    this.#events.push(JSON.parse(new TextDecoder().decode(bytes.subarray(0, bytes.indexOf(0)))));
  }

  #deliver() {
    while (this.#events.length) this.#onEvent(this.#events.shift());
  }
}

if (typeof module !== "undefined") module.exports = { Voicecmd };
