// Every control names its own key in data-key. The page also works without this script.
const form = document.querySelector("#mark");
const ticks = [...document.querySelectorAll("[name=tick]")];

function give(share) {
  form.points.value = Math.round(100 * share * form.dataset.worth) / 100;
}

document.addEventListener("click", ({ target }) => {
  const { share, comment } = target.closest("button")?.dataset ?? {};
  if (ticks.includes(target)) give(ticks.filter(tick => tick.checked).length / ticks.length);
  if (share) {
    give(share);
    ticks.forEach(tick => (tick.checked = share === "1"));
  }
  if (comment) form.comment.value = `${form.comment.value} ${comment}`.trim();
});

// Leaving the page, by whatever key or button, must not drop a mark that is not saved.
const entered = () => String(new URLSearchParams(new FormData(form)));
const atFirst = form && entered();
let saving = false;
const unsaved = () => form && !saving && entered() !== atFirst;
window.addEventListener("beforeunload", event => {
  if (unsaved()) event.preventDefault();
});

document.addEventListener("submit", ({ target, submitter }) => {
  saving = target === form;
  if (submitter?.dataset.busy && !unsaved()) submitter.textContent = submitter.dataset.busy;
});

document.addEventListener("keydown", event => {
  const { target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
  if (target.matches("textarea, [type=text]")) {
    if (event.key === "Escape") target.blur();
    if (event.key !== "Enter" || event.shiftKey || target.form !== form) return;
  } else if (event.key === "Enter" && target.matches("a, summary, button:not([type=button])")) {
    return;
  }
  // Digits go by their place, since Shift+1 is another character on every keyboard.
  const digit = event.code.match(/^Digit(\d)$/)?.[1];
  const letter = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const key = digit ? (event.shiftKey ? "Shift+" : "") + digit : letter;
  const control = [...document.querySelectorAll("[data-key]")].find(c => c.dataset.key === key);
  if (!control || event.repeat) return;
  event.preventDefault();
  if (control.matches("textarea, [type=text]")) control.select(), control.focus();
  else control.click();
});
