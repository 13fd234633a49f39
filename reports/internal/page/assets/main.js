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
    html("span.name", html("code", model.path), html("small", model.error?.split("\n")[0] ?? model.figures)),
    html("span.outcome", html("span", model.headline),
      html("span.tags", model.properties?.filter((p) => p.tone === "bad" || p.tone === "unsure").slice(0, 8).map((p) => html(`span.tag.${p.tone}`, p.name))))));
  const groups = [["bad", "Failed"], ["unsure", "Undecided"], ["good", "Passed"]].map(([tone, name]) => {
    const models = report.models.filter((model) => model.tone === tone);
    return models.length > 0 && html("section", html("h2", name, html("span.muted", ` ${models.length}`)), html("ul.panel.models", models.map(row)));
  });
  return html("div", html("header.summary", html("h1", badge(report.tone), html("span", report.headline))), groups);
}

function show() {
  const route = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  const single = report.models.length === 1;
  const model = single ? report.models[0] : report.models.find((m) => m.path === route.model);
  const sameModel = page?.model === model;
  page = model && new ModelPage(model, route, report.keywords);
  put(document.getElementById("crumbs"), !single && html("a", { href: "#" }, count(report.models.length, "model")), model && html("span", model.path));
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
