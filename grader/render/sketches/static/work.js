// The student's drawings, with undo, kept in the browser between visits.

class Work {
  constructor() {
    this.key = ["eco-grader sketchpad", SETTINGS.title, SETTINGS.version, SETTINGS.student].join("|");
    this.student = SETTINGS.student;
    this.shown = SETTINGS.sketches[0].id;
    this.isKept = true; // false where the browser stores nothing
    // For each sketch, every state that it has had, and which of them stands.
    this.histories = new Map(SETTINGS.sketches.map(({ id }) => [id, { states: [[]], at: 0 }]));
    this.recall();
  }

  strokes(id) {
    const { states, at } = this.histories.get(id);
    return states[at];
  }

  set(id, strokes) {
    const history = this.histories.get(id);
    history.states = [...history.states.slice(0, history.at + 1), strokes];
    history.at += 1;
    this.keep();
  }

  // A step is -1 to undo and 1 to redo.
  canStep(id, step) {
    const { states, at } = this.histories.get(id);
    return at + step in states;
  }

  step(id, step) {
    if (this.canStep(id, step)) this.histories.get(id).at += step;
    this.keep();
  }

  texts() {
    const drawn = SETTINGS.sketches.filter(({ id }) => this.strokes(id).length);
    return Object.fromEntries(drawn.map(({ id }) => [id, toText(this.strokes(id))]));
  }

  keep() {
    const kept = { student: this.student, shown: this.shown, drawings: this.texts() };
    try {
      localStorage.setItem(this.key, JSON.stringify(kept));
    } catch {
      this.isKept = false;
    }
  }

  recall() {
    try {
      const kept = JSON.parse(localStorage.getItem(this.key));
      if (!kept) return;
      for (const sketch of SETTINGS.sketches) {
        const strokes = fromText(kept.drawings[sketch.id] ?? START, sketch);
        this.histories.set(sketch.id, { states: [strokes], at: 0 });
      }
      this.student = kept.student;
      if (this.histories.has(kept.shown)) this.shown = kept.shown;
    } catch {
      this.isKept = false;
    }
  }

  // Takes all of a saved file or none of it, and returns how many drawings it had.
  open(text) {
    const rows = fromCsv(text);
    const found = SETTINGS.sketches.filter(({ id }) => rows.get(id));
    if (!found.length) throw new Error("This file has no drawings. Choose a saved sketches.csv.");
    if ((rows.get("version") || SETTINGS.version) !== SETTINGS.version) {
      throw new Error("This file was drawn for other numbers. Open it in the sketchpad that saved it.");
    }
    const drawings = found.map((sketch) => [sketch.id, fromText(rows.get(sketch.id), sketch)]);
    this.student = SETTINGS.student || rows.get("student_id") || this.student;
    this.shown = found[0].id;
    for (const [id, strokes] of drawings) this.set(id, strokes);
    return found.length;
  }
}
