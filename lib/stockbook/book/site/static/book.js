// The book reads without this script, which adds the search, the code switch and a menu that folds on phones.
"use strict";

const wide = matchMedia("(min-width: 62rem)");
const foldMenu = () => (document.querySelector(".menu").open = wide.matches);
foldMenu();
wide.addEventListener("change", foldMenu);

const toggle = document.getElementById("toggle-code");
if (toggle) {
  toggle.hidden = false;
  toggle.addEventListener("click", () => {
    const show = toggle.getAttribute("aria-pressed") !== "true";
    toggle.setAttribute("aria-pressed", show);
    for (const code of document.querySelectorAll("details.code, details.source")) code.open = show;
  });
}

// A printed page cannot be unfolded.
let openedForPrint = [];
addEventListener("beforeprint", () => {
  openedForPrint = [...document.querySelectorAll("details.more:not([open]), details.solution:not([open])")];
  for (const details of openedForPrint) details.open = true;
});
addEventListener("afterprint", () => {
  for (const details of openedForPrint) details.open = false;
});

const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function search(query) {
  const words = fold(query).split(/\s+/).filter(Boolean);
  const hits = [];
  for (const section of words.length ? window.SECTIONS : []) {
    const heading = fold(`${section.page} ${section.heading}`);
    const text = fold(section.text);
    if (!words.every((word) => heading.includes(word) || text.includes(word))) continue;
    const score = words.reduce((sum, word) => sum + 10 * heading.includes(word) + text.split(word).length, 0);
    hits.push({ section, score, start: Math.max(0, text.indexOf(words[0]) - 60) });
  }
  const items = hits.sort((a, b) => b.score - a.score).map(({ section, start }) => {
    const [item, link, excerpt] = ["li", "a", "p"].map((tag) => document.createElement(tag));
    link.href = section.url;
    link.textContent = section.heading ? `${section.page}: ${section.heading}` : section.page;
    const more = start + 220 < section.text.length;
    excerpt.textContent = `${start ? "…" : ""}${section.text.slice(start, start + 220)}${more ? "…" : ""}`;
    item.append(link, excerpt);
    return item;
  });
  document.getElementById("search-results").replaceChildren(...items);
  document.getElementById("search-status").textContent = words.length
    ? `${hits.length} ${hits.length === 1 ? "section matches" : "sections match"} “${query}”.`
    : "Type in the search box. The search reads each chapter's latest edition.";
}

if (window.SECTIONS) {
  const box = document.querySelector("input[type=search]");
  box.value = new URLSearchParams(location.search).get("q") ?? "";
  box.addEventListener("input", () => search(box.value));
  search(box.value);
}
