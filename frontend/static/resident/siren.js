// The sound and vibration after a fall. A browser allows them only once the page has been touched.
const TONES_HZ = [520, 780, 520, 780]; // Low square waves, since age takes the high notes first.
const TONE_S = 0.25;
const EVERY_MS = 2_000; // The pause lets a screen reader be heard.
const STARTS_WITHIN_MS = 1_000;

const audio = window.AudioContext ? new AudioContext() : null;
const createdAt = performance.now();
let ringing = null;

export const isAudible = () => audio?.state === "running";
export const isBlocked = () => !isAudible() && performance.now() - createdAt > STARTS_WITHIN_MS;

function sound() {
  if (navigator.userActivation?.hasBeenActive) navigator.vibrate?.([500, 200, 500]);
  if (!isAudible()) return;
  const oscillator = new OscillatorNode(audio, { type: "square" });
  TONES_HZ.forEach((hz, index) => oscillator.frequency.setValueAtTime(hz, audio.currentTime + index * TONE_S));
  oscillator.connect(audio.destination);
  oscillator.start();
  oscillator.stop(audio.currentTime + TONES_HZ.length * TONE_S);
}

export function ring(wanted) {
  if (wanted && !ringing) {
    ringing = setInterval(sound, EVERY_MS);
    sound();
  } else if (!wanted) {
    clearInterval(ringing);
    ringing = null;
  }
}

export const sample = () => audio?.resume().then(sound);

export function start({ onChange }) {
  if (navigator.audioSession) navigator.audioSession.type = "playback"; // Past an iPhone's silent switch.
  const resume = () => isAudible() || audio?.resume().catch(() => {});
  for (const type of ["click", "keydown", "visibilitychange"]) document.addEventListener(type, resume);
  audio?.addEventListener("statechange", onChange);
}
