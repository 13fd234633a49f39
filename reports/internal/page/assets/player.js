// The player: a run with its controls, timeline, source, graph and state, kept in step.

const KEYS = [
  ["← →", "step (or K, J)"],
  ["P N", "previous or next event"],
  ["Home End", "first or last step"],
  ["R", "every rule"],
  ["G", "source or graph"],
  ["F", "fill the window"],
  ["1–9", "choose what happens next"],
  ["U", "take back a choice"],
  ["T", "back to the trace"],
];

class Player {
  constructor(model, finding, keywords) {
    const run = (this.run = new Run(model, finding));
    const act = (this.act = (change) => { change(); this.update(); });
    this.timeline = new Timeline(run, act);
    this.listing = new Listing(model, keywords, "Source");
    this.graph = model.views.length > 0 ? new Graph(run) : null;
    this.showGraph = false;
    this.graphPane = this.graph?.element ?? html("p.empty", model.noGraph);
    this.tabs = ["Source", "Graph"].map((name, i) => button(name, () => act(() => { this.showGraph = i === 1; })));
    this.enlarge = button("Enlarge", () => this.resize(!this.large), { class: "enlarge" });
    this.where = html("span.where");
    this.state = html("div.state.scroll", { tabindex: 0, role: "group", "aria-label": "State" });
    this.choices = html("div.choices.scroll", { tabindex: -1 });
    this.spoken = html("p.hidden", { "aria-live": "polite" });
    this.element = html("div.player",
      this.controls(), this.timeline.element,
      html("div.stage", html("div.tabs", this.tabs, this.where, this.enlarge), this.listing.element, this.graphPane),
      html("div.inspector", this.state, this.choices), this.spoken);
  }

  controls() {
    const { run, act } = this;
    this.slider = html("input", { type: "range", min: 0, "aria-label": "Step", oninput: () => act(() => run.goTo(run.stops()[this.slider.value])) });
    this.position = html("span.position");
    this.everyRule = html("input", { type: "checkbox", onchange: () => act(() => this.toggleRules()) });
    this.back = button(run.finding ? "Back to the trace" : "Start again", () => act(() => run.undo(run.history.length)), { class: "primary" });
    return html("div.controls",
      html("div.group",
        iconButton("first", "First step", () => act(() => run.goTo(0))),
        iconButton("previous", "Previous step", () => act(() => run.backward())),
        iconButton("next", "Next step", () => act(() => run.forward())),
        iconButton("last", "Last step", () => act(() => run.goTo(run.last)))),
      this.slider, this.position, this.back,
      html("label.check", this.everyRule, "Every rule"),
      html("details.keys", html("summary", "Keys"),
        html("dl", KEYS.map(([keys, does]) => [html("dt", keys.split(" ").map((key) => html("kbd", key))), html("dd", does)]))));
  }

  // resize makes the player fill the window, or puts it back.
  resize(large) {
    this.large = large;
    this.element.classList.toggle("large", large);
    put(this.enlarge, large ? "Close" : "Enlarge");
    this.update();
    if (this.showGraph) this.graph?.frame();
  }

  toggleRules() {
    this.run.everyRule = !this.run.everyRule;
    this.run.goTo(this.run.cursor);
  }

  // key takes a key from anywhere on the page, but up and down only in the timeline: elsewhere they scroll.
  key(event) {
    const { run } = this, { target } = event;
    if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
    if (target.matches("select") || (target === this.slider && event.key.length > 1)) return;
    const forward = () => run.forward(), backward = () => run.backward();
    const choice = /^[1-9]$/.test(event.key) && run.choices()[event.key - 1];
    const change = choice ? () => run.take(choice) : {
      arrowright: forward, j: forward, arrowleft: backward, k: backward,
      n: () => run.toEvent(1), p: () => run.toEvent(-1),
      home: () => run.goTo(0), end: () => run.goTo(run.last),
      r: () => this.toggleRules(), g: () => { this.showGraph = !this.showGraph; },
      f: () => this.resize(!this.large), ...(this.large && { escape: () => this.resize(false) }),
      u: () => run.undo(), t: () => run.undo(run.history.length),
      ...(this.timeline.element.contains(target) && { arrowdown: forward, arrowup: backward }),
    }[event.key.toLowerCase()];
    if (!change) return;
    event.preventDefault();
    this.act(change);
  }

  update() {
    const { run } = this, { step, model } = run, stops = run.stops(), numbers = run.numbers();
    const position = `Step ${number(numbers[run.cursor])} of ${number(numbers.at(-1))}`;
    Object.assign(this.slider, { max: stops.length - 1, value: stops.indexOf(run.cursor) });
    this.slider.setAttribute("aria-valuetext", position);
    put(this.position, position);
    put(this.spoken, `${position}. ${step.text}`);
    this.everyRule.checked = run.everyRule;

    const focused = this.choices.contains(document.activeElement) || document.activeElement === this.back;
    const choosingStart = document.activeElement?.matches(".starts select");
    this.back.hidden = run.history.length === 0;
    put(this.state, stateOf(run));
    put(this.choices, choicesOf(run, this.act));
    if (focused) ((choosingStart && this.choices.querySelector("select")) || this.choices).focus({ preventScroll: true });

    this.timeline.update();
    this.showStage(step.place, step.lane === "verdict" ? run.finding.tone : step.lane, model);
  }

  showStage(place, colour, model) {
    this.tabs.forEach((tab, i) => tab.setAttribute("aria-pressed", String(this.showGraph === (i === 1))));
    this.listing.element.hidden = this.showGraph;
    this.graphPane.hidden = !this.showGraph;
    put(this.where, place && placeText(model, place));
    if (this.showGraph) this.graph?.update();
    else this.listing.light(place, colour);
  }
}
