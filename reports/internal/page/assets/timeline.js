// The timeline: a row for each step, in the lane of the world, a handler or the application.

const LANES = { world: "World", handler: "Handler", application: "Application" };

// changes returns the facts that a step told and retracted, the first few by name.
function changes(model, step, most = 6) {
  const all = [
    ...(step.retracted ?? []).map((id) => html("code.fact.retracted", "−", model.facts[id])),
    ...(step.told ?? []).map((id) => html("code.fact.told", "+", model.facts[id])),
  ];
  const more = Math.max(all.length - most, 0) + (step.unlisted ?? 0);
  return [all.slice(0, most), more > 0 && html("span.muted", `and ${number(more)} more`)];
}

class Timeline {
  constructor(run, act) {
    this.run = run;
    this.act = act;
    this.list = html("ol.rows");
    this.box = html("div.scroll", { tabindex: 0, role: "group", "aria-label": "Timeline" }, this.list);
    const heads = Object.entries(LANES).map(([lane, name]) => html(`span.${lane}`, name));
    this.element = html("div.timeline", html("div.lanes", { "aria-hidden": "true" }, heads), this.box);
  }

  update() {
    const { run } = this, stops = run.stops();
    if (this.entries !== run.entries || this.stops !== stops.length) this.draw(stops);
    this.current?.removeAttribute("aria-current");
    this.current = this.rows.get(run.cursor);
    this.current.setAttribute("aria-current", "step");
    reveal(this.box, this.current);
  }

  draw(stops) {
    const { run } = this, numbers = run.numbers();
    Object.assign(this, { entries: run.entries, stops: stops.length, rows: new Map() });
    const items = [];
    const add = (item, i) => {
      item.classList.toggle("looping", run.loop !== NONE && i > run.loop && i < run.last);
      items.push(item);
    };
    // A fold ends with its lane, and at each mark, so that the mark stands at its true place.
    const marks = this.marks();
    let from = 0;
    run.entries.forEach(({ step }, i) => {
      const after = marks.filter((mark) => mark.after === i);
      if (run.shown(i)) {
        add(this.row(i, numbers[i]), i);
        from = i + 1;
      } else if (after.length > 0 || i === run.last || run.shown(i + 1) || run.entries[i + 1].step.lane !== step.lane) {
        // Every event has an Enew and an Ehdr2, so those alone are not worth a row.
        if (from < i || !["Enew", "Ehdr2"].includes(step.rule)) add(this.fold(from, i + 1, numbers), i);
        from = i + 1;
      }
      for (const mark of after) items.push(html(`li.mark.${mark.kind}`, mark.text));
    });
    put(this.list, items);
  }

  marks() {
    const { run } = this, marks = [];
    if (run.noReturn !== NONE) {
      const text = run.noReturn === 0 ? "No way back, from the very start" : "↑ The step of no return: after it there is no way back";
      marks.push({ after: run.noReturn, kind: "no-return", text });
    }
    if (run.loop !== NONE) {
      const text = run.loop === run.last - 1 ? "Nothing more happens: this state repeats for ever" : "↓ The loop: these steps repeat for ever";
      marks.push({ after: run.loop, kind: "loop", text });
    }
    run.entries.forEach(({ caption }, after) => {
      if (run.onTrace || after < run.left) for (const text of caption?.races ?? []) marks.push({ after, kind: "race", text: `Race: ${text}` });
    });
    if (run.finding && run.left !== NONE) marks.push({ after: run.left, kind: "left", text: "You left the trace here" });
    return marks;
  }

  fold(from, to, numbers) {
    const text = count(numbers[to - 1] - numbers[from - 1], "routine step");
    const open = () => {
      this.act(() => { this.run.unfold(from, to); this.run.goTo(from); });
      this.box.focus({ preventScroll: true });
    };
    return html(`li.fold.${this.run.entries[to - 1].step.lane}`, button(text, open, { title: "Show them", tabindex: -1 }));
  }

  row(i, n) {
    const { run } = this, { step, caption } = run.entries[i], ended = step.lane === "verdict";
    const rule = step.axiom || step.rule;
    const row = html(`li.row.${step.lane}.${ended ? run.finding.tone : ""}`, { onclick: () => this.act(() => run.goTo(i)) },
      html("span.n", !ended && number(n)),
      html("div.card",
        LANES[step.lane] && html("span.hidden", `${LANES[step.lane]}: `),
        ended && badge(run.finding.tone),
        html("span.says", caption?.text ?? step.text),
        !step.spoken && changes(run.model, step),
        caption?.call && html("span.call", caption.call),
        rule && html("span.rule", { title: [step.rule, step.axiom].filter(Boolean).join(" by ") }, rule)));
    row.classList.toggle("routine", Boolean(step.routine) && !caption?.text);
    row.classList.toggle("restart", step.axiom === "Brk4");
    this.rows.set(i, row);
    return row;
  }
}
