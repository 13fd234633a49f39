// A Run is what the reader steps through: a trace, or a path of their own through the model's states.
//
// The page knows no rule of the language. Every step, and every move that leaves a
// trace, was taken by the reference rules when the report was written.

const NONE = -1;

class Run {
  // Without a finding, the run is the first initial state and nothing more.
  constructor(model, finding) {
    this.model = model;
    this.finding = finding;
    this.everyRule = false;
    this.unfolded = new Set(); // routine entries that the reader has opened
    this.history = [];
    this.left = NONE; // the last entry that is shared with the trace, once the reader has left it
    if (finding) {
      this.entries = finding.steps.map((id, i) => ({ step: model.steps[id], state: finding.states[i], caption: finding.captions?.[i] }));
      const { step, state } = this.entries.at(-1);
      const verdict = { lane: "verdict", text: finding.title, place: finding.place, control: step.control, queue: step.queue };
      // A short loop of routine steps is the whole point, so it is not folded.
      const loop = finding.loop === NONE ? [] : this.entries.slice(finding.loop + 1);
      if (loop.length <= 30 && loop.every((entry) => entry.step.routine)) this.unfolded = new Set(loop);
      this.entries.push({ step: verdict, state });
    } else {
      this.entries = this.entriesOf(model.starts[0]);
    }
    this.cursor = this.last;
  }

  get last() { return this.entries.length - 1; }
  get step() { return this.entries[this.cursor].step; }
  get onTrace() { return Boolean(this.finding) && this.history.length === 0; }
  get loop() { return this.onTrace ? this.finding.loop : NONE; }

  get noReturn() {
    const at = this.finding?.noReturn ?? NONE;
    return this.onTrace || at <= this.left ? at : NONE;
  }

  // A move is [chain, state]: some steps, and the state that they lead to.
  entriesOf([chain, state]) {
    const ids = this.model.chains[chain];
    return ids.map((id, i) => ({ step: this.model.steps[id], state: i === ids.length - 1 ? state : NONE }));
  }

  shown(i) {
    const entry = this.entries[i], ends = i === this.last && entry.step.rule !== "Ehdr2";
    const { text, joined } = entry.caption ?? {};
    // The first half of an assignment is told with the second, unless the reader has left the trace.
    const routine = text === undefined && (entry.step.routine || (joined && this.onTrace));
    return this.everyRule || !routine || this.unfolded.has(entry) || i === this.noReturn || ends;
  }

  // stops are the entries at which the cursor can stand.
  stops() {
    return [...this.entries.keys()].filter((i) => this.shown(i));
  }

  // numbers has the number of rules used up to each entry. One entry may stand for many.
  numbers() {
    let n = 0;
    return this.entries.map(({ step }, i) => (i === 0 || step.lane === "verdict" ? n : (n += 1 + (step.folded ?? 0))));
  }

  goTo(i) {
    this.cursor = Math.max(0, Math.min(i, this.last));
    while (!this.shown(this.cursor)) this.cursor--;
  }

  unfold(from, to) {
    for (const entry of this.entries.slice(from, to)) this.unfolded.add(entry);
  }

  backward() {
    this.goTo(this.cursor - 1);
  }

  // forward goes round a loop again, and past the end of the reader's own path if only one step can follow.
  forward(wanted = () => true) {
    const loops = this.loop !== NONE && this.cursor === this.last;
    const from = loops ? this.loop : this.cursor;
    const next = this.stops().find((i) => i > from && (i === this.last || wanted(this.entries[i].step)));
    if (next !== undefined) this.cursor = next;
    else if (!this.onTrace) {
      const ways = this.choices().filter((choice) => !choice.event);
      if (ways.length === 1) this.take(ways[0]);
    }
  }

  toEvent(direction) {
    const isEvent = (step) => step.rule === "Eman";
    if (direction > 0) this.forward(isEvent);
    else this.goTo(this.entries.findLastIndex(({ step }, i) => i < this.cursor && isEvent(step)));
  }

  // facts returns the changing facts that are stored at the cursor.
  facts() {
    const stored = new Set(this.model.storedAtFirst);
    for (const { step } of this.entries.slice(0, this.cursor + 1)) {
      step.retracted?.forEach((id) => stored.delete(id));
      step.told?.forEach((id) => stored.add(id));
    }
    return stored;
  }

  // fork returns the entry from which the reader can choose. An event cannot be handled
  // during a handler, so there it is the handler's end if that is folded away, or else its start.
  fork() {
    let i = this.cursor;
    while (this.entries[i].state === NONE && i < this.last && !this.everyRule && this.entries[i + 1].step.routine) i++;
    if (this.entries[i].state === NONE) i = this.entries.findLastIndex((entry, j) => j < this.cursor && entry.state !== NONE);
    return this.entries[i]?.step.lane === "verdict" ? i - 1 : i;
  }

  get state() {
    return this.model.states[this.entries[this.fork()]?.state];
  }

  // nodes returns the run's way through a view, up to an entry. It has NONE for a state outside the view.
  nodes(view, upTo = this.last) {
    const path = [], assigning = new Set(view.assigning);
    let gap = null; // the value between the retract and the tell of an assignment
    for (const { state, step } of this.entries.slice(0, upTo + 1)) {
      if (state === NONE || (view.nodeOf[state] === NONE && this.model.states[state].busy)) continue;
      const node = view.nodeOf[state];
      if (!assigning.has(state) || step.axiom === "Tell2" && step.rule === "Eexpr") gap = null;
      else if (step.axiom === "Retract2" && step.rule === "Eexpr") gap = node;
      path.push(node === gap ? path.at(-1) ?? NONE : node);
    }
    return path;
  }

  // choices returns what can happen at the fork. Routine steps run on to the first that is not.
  choices() {
    const from = this.fork();
    return (this.state?.moves ?? []).map((move) => {
      const entries = this.entriesOf(move);
      const event = entries[0].step.rule === "Enew";
      if (!event && !this.everyRule) this.runOn(entries, (step) => step.routine);
      const taken = entries.every((entry, i) => entry.step === this.entries[from + 1 + i]?.step);
      const step = (entries.find((entry) => !entry.step.routine) ?? entries.at(-1)).step;
      return { from, entries, event, taken, step };
    });
  }

  // runOn adds the program's steps while there is just one, and stops short of going round a loop.
  runOn(entries, goOn) {
    const seen = new Set();
    for (let at = entries.at(-1); goOn(at.step) && !seen.has(at.state); at = entries.at(-1)) {
      seen.add(at.state);
      const moves = this.model.states[at.state].moves ?? [];
      const own = moves.map((move) => this.entriesOf(move)).filter(([first]) => first.step.rule !== "Enew");
      if (own.length !== 1) break;
      entries.push(...own[0]);
    }
    return entries;
  }

  take({ from, entries, taken }) {
    if (taken) {
      this.goTo(from + entries.length);
      if (this.cursor <= from) this.cursor = this.stops().find((i) => i > from) ?? this.cursor;
      return;
    }
    this.history.push({ entries: this.entries, cursor: this.cursor, left: this.left });
    this.left = this.history.length === 1 ? from : Math.min(this.left, from);
    this.entries = [...this.entries.slice(0, from + 1), ...entries];
    this.goTo(this.last);
  }

  // quiet takes a choice, and then lets the program run with no further event.
  quiet(choice) {
    this.take({ from: choice.from, entries: this.runOn([...choice.entries], () => true) });
  }

  startFrom(start) {
    this.take({ from: NONE, entries: this.entriesOf(start) });
  }

  // undo takes back the reader's last choices.
  undo(choices = 1) {
    const [before] = this.history.splice(-choices);
    if (before) Object.assign(this, before);
    this.goTo(this.cursor);
  }
}
