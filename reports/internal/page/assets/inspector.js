// Beside the timeline: the state after the current step, and what else could happen there.

const MOST_FACTS = 200;

function stateOf(run) {
  const { model, step } = run, control = model.controls[step.control];
  const list = (texts) => (texts?.length ? texts.map((text) => html("code.item", text)) : html("span.muted", "none"));
  const part = (name, ...body) => html(`div.${name.toLowerCase()}`, html("dt", name), html("dd", body));
  return html("dl",
    part("Facts", factsOf(run)),
    part("Queue", step.queue?.length ? list(step.queue) : html("span.muted", "empty")),
    part("Parameters", list(control.parameters)),
    part("Cases", list(control.cases), control.flag && Boolean(control.cases || run.everyRule) && html("span.tag.unsure", { title: "The running cases are checked again at the next step" }, "flagged")),
    part("Program", html("code.term", control.program)));
}

// factsOf lists what this step changed, and then the other facts that can change.
function factsOf(run) {
  const { model, step } = run;
  const stored = run.facts();
  step.told?.forEach((id) => stored.delete(id));
  const texts = [...stored].map((id) => model.facts[id]).sort();
  const notes = [
    texts.length > MOST_FACTS && `${number(texts.length - MOST_FACTS)} more stored`,
    model.unlistedFacts > 0 && `${number(model.unlistedFacts)} more change, too many to follow here`,
  ].filter(Boolean);
  const fixed = model.fixedFacts ?? [];
  const all = [
    changes(model, step, MOST_FACTS),
    texts.slice(0, MOST_FACTS).map((text) => html("code.fact", text)),
    notes.map((note) => html("span.muted", note)),
    model.fixedCount > 0 && html("details",
      html("summary", `${number(model.fixedCount)} unchanged`),
      fixed.map((text) => html("code.fact", text)),
      model.fixedCount > fixed.length && html("span.muted", `and ${number(model.fixedCount - fixed.length)} more`)),
  ].flat(Infinity).filter(Boolean);
  return all.length > 0 ? all : html("span.muted", "none");
}

function wording({ event, step, entries }) {
  if (event) return step.event;
  return step.routine && entries.length > 1 ? `takes ${count(entries.length, "routine step")}` : step.text;
}

function choicesOf(run, act) {
  const { model, state } = run, choices = run.choices();
  const early = run.fork() < Math.min(run.cursor, run.onTrace ? run.last - 1 : run.last);
  const own = choices.filter((choice) => !choice.event);
  const offer = (choice, i) => html("li", button(
    [html("kbd", i < 9 && String(i + 1)),
      html("span.says", wording(choice)),
      choice.event && choices.some((other) => other !== choice && other.step.event === choice.step.event) && changes(model, choice.step, 3),
      choice.taken && html("span.muted", run.onTrace ? "as in the trace" : "as before")],
    () => act(() => run.take(choice)), { class: `choice ${choice.event ? "world" : choice.step.lane}` }));
  return [
    html("h3", early ? "Instead of this event" : "What can happen next"),
    !early && state?.notes?.map((note) => html(`p.note.${note.tone}`, prose(note.text))),
    html("ul", choices.map(offer)),
    state?.moreMoves > 0 && html("p.muted", `And ${number(state.moreMoves)} more, too many to list.`),
    !state?.moves
      ? html("p.muted.beyond", prose(`${model.beyond} \`coda step\` goes anywhere.`))
      : choices.length === 0 && html("p.muted", "Nothing: the run ends here."),
    html("div.actions",
      own.length === 1 && button("Run with no more events", () => act(() => run.quiet(own[0]))),
      run.history.length > 0 && button("Take back", () => act(() => run.undo()), { title: "Your last choice (U)" })),
    run.cursor === 0 && startsOf(run, act),
  ];
}

function startsOf(run, act) {
  const { model } = run;
  const starts = model.starts.map((start) => run.entriesOf(start)[0]);
  if (starts.length < 2) return null;
  const name = ({ step }) => (step.told ?? []).map((id) => model.facts[id]).join(", ") || "none of the optional facts";
  const onchange = (event) => act(() => run.startFrom(model.starts[event.target.selectedIndex]));
  return html("label.starts", model.moreStarts ? `Or start from one of ${starts.length} of the initial states` : "Or start from",
    html("select", { onchange }, starts.map((start) => html("option", { selected: start.state === run.entries[0].state }, name(start)))));
}
