// The AudioWorklet: from the browser's own rate to blocks of 16 kHz 16-bit samples. `voicecmd export` replaces it.
// It resamples by itself, as not every browser can connect a microphone to an AudioContext of another rate.
"use strict";

const RATE = 16000;
const BLOCK = 320;
const ZERO_CROSSINGS = 32; // of the filter's sinc, on each side
const BANDWIDTH = 0.96; // of the lower of the two Nyquist frequencies
const STEPS = 256; // of the filter's table, to an input sample

/** Band-limited interpolation by a sinc in a Blackman window. */
class Resampler {
  constructor(from, to) {
    const cutoff = BANDWIDTH * Math.min(1, to / from);
    this.step = from / to;
    this.reach = Math.ceil(ZERO_CROSSINGS / cutoff);
    this.filter = Float32Array.from({ length: this.reach * STEPS + 1 }, (_, n) => {
      const [x, angle] = [(Math.PI * cutoff * n) / STEPS, (Math.PI * n) / (this.reach * STEPS)];
      return cutoff * (n ? Math.sin(x) / x : 1) * (0.42 + 0.5 * Math.cos(angle) + 0.08 * Math.cos(2 * angle));
    });
    this.ring = new Float32Array(2 ** Math.ceil(Math.log2(2 * this.reach + 2)));
    this.newest = 0; // the place in the ring of the last input
    this.wait = 1; // inputs until the next output is `reach` old
  }

  /** Take one sample, and call `emit` with each that is now complete. */
  push(sample, emit) {
    const { ring, filter, reach } = this;
    const mask = ring.length - 1;
    this.newest = (this.newest + 1) & mask;
    ring[this.newest] = sample;
    for (this.wait -= 1; this.wait <= 0; this.wait += this.step) {
      const centre = reach - this.wait; // the output's age
      let sum = 0;
      for (let age = 1; age <= 2 * reach; age++) {
        sum += ring[(this.newest - age) & mask] * filter[Math.round(Math.abs(age - centre) * STEPS)];
      }
      emit(sum);
    }
  }
}

class Capture extends AudioWorkletProcessor {
  resampler = new Resampler(sampleRate, RATE);
  block = new Int16Array(BLOCK);
  length = 0;

  keep = (sample) => {
    this.block[this.length++] = Math.max(-32768, Math.min(32767, Math.round(sample * 32768)));
    if (this.length === BLOCK) {
      this.port.postMessage(this.block); // a copy
      this.length = 0;
    }
  };

  process([[channel = []]]) {
    for (const sample of channel) this.resampler.push(sample, this.keep);
    return true;
  }
}

registerProcessor("voicecmd-capture", Capture);
