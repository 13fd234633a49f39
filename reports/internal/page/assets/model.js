// The page of one model: its verdicts, one finding in the player, and the warnings and coverage.

class ModelPage {
  constructor(model, route, keywords) {
    this.model = model;
    this.route = route;
    const head = html("header.summary",
      html("h1", badge(model.tone), html("span", model.headline)),
      model.figures && html("p.muted", model.figures),
      model.advice && html("p.muted", prose(model.advice)),
      model.cutOff && html("p.note.unsure.cut-off", model.cutOff));
    if (model.error) {
      this.element = html("div", head, html("pre.panel.load-error", { tabindex: 0 }, model.error));
      return;
    }
    const withFindings = model.properties.filter((p) => p.findings.length > 0);
    this.property = route.explore ? undefined : model.properties.find((p) => p.name === route.property)
      ?? withFindings.find((p) => p.tone === "bad") ?? model.properties.find((p) => p.tone === "bad") ?? withFindings[0];
    this.finding = this.property?.findings[route.finding] ?? this.property?.findings[0];
    this.player = new Player(model, this.finding, keywords);
    this.covered = new Listing(model, keywords, "Source with coverage");
    this.element = html("div",
      html("div.first-screen", head, this.verdicts(), html("section.finding", this.heading(), this.player.element)),
      this.explanation(), this.warnings(), this.coverage());
    head.querySelector("h1").after(this.jumps());
  }

  // jumps lead to the sections under the first screen.
  jumps() {
    return html("nav.jumps", { "aria-label": "Sections" }, ["Why", "Repairs", "Warnings", "Coverage"].map((name) => {
      const section = this.element.querySelector(`section.${name.toLowerCase()}`);
      if (section) section.tabIndex = -1;
      return section && button(name, () => {
        section.scrollIntoView();
        section.focus({ preventScroll: true });
      });
    }));
  }

  link(selector, to, current, ...children) {
    return html(selector, { href: address({ model: this.route.model, ...to }), "aria-current": current && "true" }, children);
  }

  verdicts() {
    const { properties } = this.model, skipped = properties.filter((p) => p.verdict === "skipped").map((p) => p.name);
    return html("nav.verdicts", { "aria-label": "Verdicts" },
      properties.filter((p) => p.verdict !== "skipped").map((p) => this.link(`a.verdict.${p.tone}`, { property: p.name }, p === this.property,
        badge(p.tone), html("span", html("strong", p.name), html("small", p.verdict)))),
      skipped.length > 0 && html("span.verdict.idle", { title: skipped.join(", ") }, badge("idle"),
        html("span", html("strong", skipped.length > 1 ? `${number(skipped.length)} properties` : skipped[0]), html("small", "skipped"))),
      this.link("a.verdict.free", { explore: 1 }, !this.property, html("span.badge.free", icon("next")),
        html("span", html("strong", "Explore"), html("small", "make your own run"))));
  }

  heading() {
    const { property, finding } = this;
    if (!property) {
      return html("div.heading", html("h2", "Explore"), html("p.muted", "Choose what happens next, one step or event at a time."));
    }
    const others = property.findings.length > 1 && html("nav.others", { "aria-label": "Findings" },
      property.findings.map((f, i) => this.link("a", { property: property.name, finding: i }, f === finding,
        f.place ? placeText(this.model, f.place) : `${i + 1}`, html("small", count(f.eventCount, "event")))),
      property.moreFindings > 0 && html("span.muted", `and ${count(property.moreFindings, "more place")}`));
    return html("div.heading",
      html("h2", html("code", property.name), " ", finding?.title ?? property.verdict),
      html("p.about.muted", prose(property.about), !finding && " There is no trace to show, but you can make a run of your own."),
      finding && html("p.events", html("span.muted", finding.eventCount > 0 ? `${count(finding.eventCount, "event")}:` : "It takes no event."),
        finding.events.map((event) => html("code.event", event))),
      others);
  }

  // place links to a line of the source at the foot of the page.
  place(place) {
    return place && button(placeText(this.model, place), () => {
      this.covered.element.scrollIntoView({ block: "center" });
      this.covered.light(place, "start");
      this.covered.element.focus({ preventScroll: true });
    }, { class: "place" });
  }

  explanation() {
    const { why, notes, repairs, noRepair } = this.finding ?? this.property ?? {};
    const reasons = (list) => list?.length > 0 && html("ul", list.map((reason) =>
      html("li", html("span", reason.text), " ", this.place(reason.place), reasons(reason.because))));
    const repair = ({ world, summary, edits }) => html("li",
      html("p", html("strong", summary), " ", html("span.tag.idle", world ? "assumes something of the world" : "changes the program")),
      edits.map((edit) => html("div.edit", this.place(edit.place),
        edit.old && html("pre.retracted", html("del", edit.old)), edit.new && html("pre.told", html("ins", edit.new)))));
    return html("div.columns",
      (why?.length > 0 || notes?.length > 0) && html("section.why", html("h2", "Why"),
        html("div.panel", reasons(why), notes?.length > 0 && html("div.remarks", notes.map((note) => html("p", prose(note)))))),
      repairs?.length > 0 && html("section.repairs",
        html("h2", "Repairs", html("span.muted", " each was checked again")), html("ul.panel", repairs.map(repair))),
      noRepair && html("section.repairs", html("h2", "Repairs"), html("div.panel", html("p", noRepair))));
  }

  warnings() {
    const { warnings, warningCount } = this.model;
    return warnings.length > 0 && html("section.warnings",
      html("h2", count(warningCount, "warning"), warningCount > warnings.length && html("span.muted", ` (the first ${warnings.length} are shown)`)),
      html("ul.panel", warnings.map((warning) => html("li", html("span", warning.text), " ", this.place(warning.place)))));
  }

  coverage() {
    const { coverage } = this.model;
    for (const mark of coverage.marks) this.covered.note(mark.place, mark.tone, mark.text, mark.title);
    return html("section.coverage", html("h2", "Coverage"),
      coverage.note && html("p.muted", coverage.note),
      html("div.meters", coverage.totals.map(({ text, seen, of }) =>
        html("label", html("span", html("strong", `${number(seen)} of ${number(of)}`), ` ${text}`), html("progress", { value: seen, max: of })))),
      html("div.panel", this.covered.element));
  }
}
