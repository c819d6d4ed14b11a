// Search and filters. Without this script the page still shows everything.
const form = document.querySelector("form");
const scenarios = [...document.querySelectorAll(".scenario")];
const texts = new Map();
// Only a site's first page has these. It lists the scenarios of all the other pages.
const results = document.querySelector(".results");
const introduction = document.querySelector(".introduction");

// A scenario is also found by the headings and the prose above it.
function textOf(scenario) {
  if (!texts.has(scenario)) {
    const rule = scenario.parentElement;
    const above = [rule, rule.parentElement].flatMap(section => [...section.querySelectorAll(":scope > :is(h3, h4, p)")]);
    const shown = [scenario, ...above].map(element => element.textContent);
    const unseen = [scenario, rule, rule.parentElement].map(element => element.dataset.words ?? "");
    texts.set(scenario, [...shown, ...unseen].join(" ").toLowerCase());
  }
  return texts.get(scenario);
}

function filter() {
  const words = form.words.value.toLowerCase().split(/\s+/).filter(Boolean);
  const choices = ["status", "level", "source"].filter(name => form[name].value);
  for (const scenario of scenarios) {
    const isChosen = choices.every(name => scenario.dataset[name].split(" ").includes(form[name].value));
    scenario.hidden = !isChosen || !words.every(word => textOf(scenario).includes(word));
  }
  for (const finding of document.querySelectorAll(".finding"))
    finding.hidden = document.getElementById(finding.dataset.id).hidden;
  for (const section of document.querySelectorAll("main section"))
    section.hidden = !section.querySelector(":is(.scenario, .finding):not([hidden])");
  form.count.value = `${scenarios.filter(scenario => !scenario.hidden).length} of ${scenarios.length} scenarios`;
  if (results) {
    results.open = words.length + choices.length > 0;
    introduction.hidden = results.open;
  }
  const everywhere = form.querySelector(".everywhere");
  if (everywhere) everywhere.search = new URLSearchParams({ words: form.words.value });
}

function follow() {
  const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
  if (!target) return;
  if (results?.contains(target)) {
    location.replace(target.querySelector("a").href);
    return;
  }
  if (target.closest("[hidden]")) {
    form.reset();
    filter();
  }
  target.open = true;
  target.scrollIntoView();
  target.querySelector(":scope > summary")?.focus();
}

form.hidden = false;
form.words.value ||= new URLSearchParams(location.search).get("words") ?? "";
form.addEventListener("input", filter);
form.addEventListener("submit", event => event.preventDefault());
addEventListener("hashchange", follow);
addEventListener("keydown", event => {
  if (event.key !== "/" || event.target === form.words) return;
  event.preventDefault();
  form.words.focus();
});
// While a page loads, the browser goes to the fragment itself, and that takes the focus away again.
addEventListener("load", () => setTimeout(follow));
filter();
follow();
