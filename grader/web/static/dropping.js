// Upload what is dropped or chosen, folders included.

// The server keeps a request's files open at once, and a Mac allows few open files.
const FILES_AT_ONCE = 50;

async function filesUnder(entry) {
  if (entry.isFile) return [[entry.fullPath, await new Promise((done, fail) => entry.file(done, fail))]];
  const reader = entry.createReader(), found = [];
  // A folder is listed in parts, and an empty part is the last.
  for (;;) {
    const part = await new Promise((done, fail) => reader.readEntries(done, fail));
    if (!part.length) return found;
    for (const child of part) found.push(...(await filesUnder(child)));
  }
}

async function droppedFiles({ items, files }) {
  const entries = [...items].map(item => item.webkitGetAsEntry()).filter(Boolean);
  if (!entries.length) return [...files].map(file => [file.name, file]);
  return (await Promise.all(entries.map(filesUnder))).flat();
}

async function sendPart(form, drop, files, more) {
  const body = new FormData();
  body.set("do", form.elements.do.value);
  body.set("drop", drop);
  if (more) body.set("more", "yes");
  for (const [path, file] of files) body.append("files", file, path);
  const response = await fetch(form.getAttribute("action"), { method: "POST", body, redirect: "manual" });
  if (response.type === "opaqueredirect") return;
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  throw new Error(page.querySelector("#refused")?.textContent ?? `The upload was refused (${response.status}).`);
}

async function upload(form, finding) {
  if (form.ariaBusy) return;
  const status = form.querySelector("[role=status]");
  const drop = crypto.getRandomValues(new Uint32Array(1))[0].toString(16);
  form.ariaBusy = "true";
  status.className = "";
  try {
    const files = await finding;
    if (!files.length) throw new Error("There are no files in that.");
    for (let start = 0; start < files.length; start += FILES_AT_ONCE) {
      status.textContent = files.length > 1 ? `Adding file ${start + 1} of ${files.length}…` : "Adding the file…";
      const end = start + FILES_AT_ONCE;
      await sendPart(form, drop, files.slice(start, end), end < files.length);
    }
    status.textContent = "Added.";
    // The other zone may still be sending.
    form.ariaBusy = null;
    if (!document.querySelector(".drop[aria-busy]")) location.assign(form.getAttribute("action"));
  } catch (error) {
    status.className = "error";
    const ours = error.constructor === Error;
    status.textContent = ours ? error.message : "Nothing was added: a file could not be read, or the grader no longer runs.";
    form.ariaBusy = null;
  }
  form.reset();
}

for (const form of document.querySelectorAll(".drop")) {
  form.addEventListener("change", ({ target }) => {
    upload(form, [...target.files].map(file => [file.webkitRelativePath || file.name, file]));
  });
  form.addEventListener("dragover", () => form.classList.add("over"));
  form.addEventListener("dragleave", () => form.classList.remove("over"));
  form.addEventListener("drop", ({ dataTransfer }) => {
    form.classList.remove("over");
    upload(form, droppedFiles(dataTransfer));
  });
}

// A file that misses its zone must not replace the page.
for (const kind of ["dragover", "drop"]) {
  window.addEventListener(kind, event => {
    if (event.dataTransfer.types.includes("Files")) event.preventDefault();
  });
}
