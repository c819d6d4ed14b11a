// Search and filters. Without this script the page still shows everything.
const form = document.querySelector("form");
const scenarios = [...document.querySelectorAll(".scenario")];
const texts = new Map();

// A scenario is also found by the headings and the prose above it.
function textOf(scenario) {
  if (!texts.has(scenario)) {
    const rule = scenario.parentElement;
    const above = [rule, rule.parentElement].flatMap(section => [...section.querySelectorAll(":scope > :is(h3, h4, p)")]);
    texts.set(scenario, [scenario, ...above].map(element => element.textContent).join(" ").toLowerCase());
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
  for (const link of document.querySelectorAll(".finding a"))
    link.parentElement.hidden = document.getElementById(link.textContent).hidden;
  for (const section of document.querySelectorAll("main section"))
    section.hidden = !section.querySelector(":is(.scenario, .finding):not([hidden])");
  form.count.value = `${scenarios.filter(scenario => !scenario.hidden).length} of ${scenarios.length} scenarios`;
}

function follow() {
  const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
  if (!target) return;
  if (target.closest("[hidden]")) {
    form.reset();
    filter();
  }
  target.open = true;
  target.scrollIntoView();
  target.querySelector(":scope > summary")?.focus();
}

form.hidden = false;
form.addEventListener("input", filter);
form.addEventListener("submit", event => event.preventDefault());
addEventListener("hashchange", follow);
addEventListener("keydown", event => {
  if (event.key !== "/" || event.target === form.words) return;
  event.preventDefault();
  form.words.focus();
});
filter();
follow();
