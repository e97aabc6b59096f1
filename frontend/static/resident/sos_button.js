// In distress people hold a button down or hit it again and again, and both call. A brush against it does not.
// Presses are counted as clicks, so a keyboard, a switch and a screen reader work too.
const HOLD_MS = 2_000; // resident.css fills the button in the same time.
const PRESSES = 3;
const FORGETS_AFTER_MS = 5_000;

let presses = 0;
let holding = null;

export const progress = () => (holding && !presses ? "held" : presses);

export function start(button, { onProgress, onCall }) {
  let forgetting;
  let holdHasCalled = false;

  function call() {
    presses = 0;
    release();
    navigator.vibrate?.(400);
    onCall();
  }

  function hold({ pointerId }) {
    button.setPointerCapture(pointerId); // An unsteady finger may slide off.
    button.classList.add("held");
    holdHasCalled = false;
    holding ??= setTimeout(() => {
      holdHasCalled = true;
      call();
    }, HOLD_MS);
    onProgress();
  }

  function release() {
    clearTimeout(holding);
    holding = null;
    button.classList.remove("held");
  }

  function press() {
    clearTimeout(forgetting);
    forgetting = setTimeout(() => (presses = 0), FORGETS_AFTER_MS);
    if (holdHasCalled) holdHasCalled = false;
    else if (++presses >= PRESSES) call();
    onProgress();
  }

  button.addEventListener("pointerdown", hold);
  button.addEventListener("click", press);
  button.addEventListener("contextmenu", (event) => event.preventDefault());
  for (const type of ["pointerup", "pointercancel", "lostpointercapture"]) button.addEventListener(type, release);
}
