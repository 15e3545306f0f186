// Drawings as text, and the file that holds them. grader/sketches/drawings.py reads the same format.
"use strict";

const SETTINGS = JSON.parse(document.getElementById("settings").textContent);
const START = `sketch${SETTINGS.format}`;

function toText(strokes) {
  const parts = strokes.map(({ pen, shape, points }) => [pen, shape, ...points.flat()].join(" "));
  return [START, ...parts].join(" | ");
}

// Throws an Error whose message is meant for the student.
function fromText(text, sketch) {
  const [start, ...parts] = text.split("|").map((part) => part.trim());
  if (start !== START) throw new Error(`${sketch.id} is not a drawing from this sketchpad.`);
  const strokes = parts.filter(Boolean).map((part) => {
    const [pen, shape, ...words] = part.split(/\s+/);
    const numbers = words.map(Number);
    const count = numbers.length / 2;
    const known = sketch.pens.some((each) => each.name === pen && each.shapes.includes(shape));
    const enough = shape === "point" ? count === 1 : shape === "arrow" ? count === 2 : count >= 2;
    if (!known || !enough || !Number.isInteger(count) || !numbers.every(Number.isFinite)) {
      throw new Error(`The drawing for ${sketch.id} is damaged.`);
    }
    const points = Array.from({ length: count }, (_, i) => numbers.slice(2 * i, 2 * i + 2));
    return { pen, shape, points };
  });
  if (!fits(strokes)) throw new Error(`The drawing for ${sketch.id} is too large.`);
  return strokes;
}

function fits(strokes) {
  return strokes.length <= SETTINGS.maxStrokes && toText(strokes).length <= SETTINGS.maxChars;
}

// `drawings` maps a question's id to its text.
function toCsv(student, drawings) {
  const inert = /^[=+\-@]/.test(student) ? `'${student}` : student; // or Excel would run it
  const rows = [
    ["id", "answer"],
    ["student_id", `"${inert.replaceAll('"', '""')}"`],
    ["version", SETTINGS.version],
    ...Object.entries(drawings),
  ];
  return `\ufeff${rows.map((row) => row.join(",")).join("\r\n")}\r\n`;
}

// Excel may have saved it again, with semicolons, quotes or empty columns.
function fromCsv(text) {
  const rows = new Map();
  for (const line of text.replace(/^\ufeff/, "").split(/[\r\n]+/)) {
    const found = line.match(/^"?([^,;\t"]+)"?[,;\t](.*?)[,;\t]*$/);
    if (found) rows.set(found[1], found[2].replace(/^"(.*)"$/, "$1").replaceAll('""', '"'));
  }
  return rows;
}
