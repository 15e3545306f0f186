// The second click of a double click can land on the next page, where the button in that place
// marks another answer or takes out another file.
document.addEventListener("click", event => {
  if (event.detail > 1 && event.target.closest("button")?.type === "submit") event.preventDefault();
});
