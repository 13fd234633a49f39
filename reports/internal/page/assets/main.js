// The frame of the page: the bar, the list of models, and the address, which says what is shown.

const report = JSON.parse(document.getElementById("data").textContent);
const main = document.querySelector("main");
let page;

function address(route) {
  return `#${new URLSearchParams(Object.entries(route).filter(([, value]) => value !== undefined))}`;
}

function folderPage() {
  const row = (model) => html("li", html("a", { href: address({ model: model.path }) },
    badge(model.tone),
    html("span.name", html("code", model.path), html("small", model.figures ?? model.headline)),
    html("span.outcome", model.gist,
      html("small", model.properties.find((p) => p.tone === "bad")?.findings[0]?.title ?? model.cutOff))));
  const groups = Object.entries({ failed: "Failed", error: "With errors", undecided: "Undecided", passed: "Passed" }).map(([status, name]) => {
    const models = report.models.filter((model) => model.status === status);
    return models.length > 0 && html("section", html("h2", name, html("span.muted", ` ${models.length}`)), html("ul.panel.models", models.map(row)));
  });
  const sweeps = report.sweeps.map(([heading, settings, ...lines]) =>
    html("section.sweep", html("h2", heading), html("ul.panel", html("li.muted", html("code", settings)), lines.map((line) => html("li", line)))));
  return html("div", html("header.summary", html("h1", badge(report.tone), html("span", report.headline))), sweeps, groups);
}

function show() {
  const route = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  const single = report.models.length === 1 && report.sweeps.length === 0;
  const model = single ? report.models[0] : report.models.find((m) => m.path === route.model);
  const sameModel = page?.model === model;
  page = model && new ModelPage(model, route, report.keywords);
  put(document.getElementById("crumbs"), !single && html("a", { href: "#" }, count(report.models.length, report.noun)), model && html("span", model.path));
  const scrolled = scrollY;
  put(main, page?.element ?? folderPage());
  page?.player?.update();
  scrollTo(0, sameModel ? scrolled : 0);
  return sameModel;
}

function switchTheme() {
  const { dataset } = document.documentElement;
  const dark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = dark ? "light" : "dark";
}

document.querySelector(".bar").append(iconButton("theme", "Switch between light and dark", switchTheme));
addEventListener("keydown", (event) => page?.player?.key(event));
addEventListener("hashchange", () => {
  const focus = (show() && main.querySelector(".verdict[aria-current]")) || main;
  focus.focus({ preventScroll: true });
});
show();
