// The scorecard's filter, search results without raw LaTeX, and figures and tables that suit a phone.
"use strict";

// robustlib/chapters/scorecard/figures.py writes the markup, which reads well without this.
function startScorecard(root) {
  const papers = [...root.querySelectorAll("[data-paper]")];
  const rows = [...root.querySelectorAll("[data-verdict]")];
  const form = Object.assign(document.createElement("form"), { className: "rl-filter" });

  function choice(name, values) {
    const select = document.createElement("select");
    select.append(new Option("all", ""), ...[...new Set(values)].map((value) => new Option(value)));
    const label = Object.assign(document.createElement("label"), { className: "rl-control" });
    label.append(name, select);
    form.append(label);
    return (value) => !select.value || select.value === value;
  }

  const wantedPaper = choice("Paper", papers.map((paper) => paper.dataset.paper));
  const wantedVerdict = choice("Verdict", rows.map((row) => row.dataset.verdict));
  const count = form.appendChild(document.createElement("output"));

  function update() {
    for (const row of rows) {
      row.hidden = !(wantedVerdict(row.dataset.verdict) && wantedPaper(row.closest("details").dataset.paper));
    }
    for (const paper of papers) {
      paper.open = true;
      paper.hidden = !paper.querySelector("[data-verdict]:not([hidden])");
    }
    count.value = `${rows.filter((row) => !row.hidden).length} of ${rows.length} claims`;
  }

  form.addEventListener("input", update);
  root.prepend(form);
  update();
}

// Sphinx quotes a page's source under each result. A symbol can stand as plain text; a formula cannot.
function plainSearchResults() {
  const quote = Search.htmlToText;
  Search.htmlToText = (html, anchor) => {
    const page = new DOMParser().parseFromString(html, "text/html");
    for (const formula of page.querySelectorAll(".math")) {
      const text = formula.textContent.replace(/\\[()]|\\(?:mathbf|mathrm|text)\b|[{}]/g, "");
      formula.textContent = /[\\^_]/.test(text) ? "…" : text;
    }
    return quote(page.documentElement.outerHTML, anchor);
  };
}

// A phone shrinks a figure until its text is hard to read. A tap restores its size, and it scrolls sideways.
function makeEnlargeable(picture) {
  const frame = Object.assign(document.createElement("div"), { className: "rl-frame" });
  const button = Object.assign(document.createElement("button"), { className: "rl-enlarge", textContent: "Enlarge" });
  picture.replaceWith(frame, button);
  frame.append(picture);

  // `across` is the place to bring into view, from 0 at the picture's left edge to 1 at its right.
  function toggle(across) {
    if (!button.offsetParent) return; // the style sheet hides the button on a wide screen
    const enlarged = frame.classList.toggle("rl-enlarged");
    button.textContent = enlarged ? "Shrink" : "Enlarge";
    frame.scrollLeft = across * frame.scrollWidth - frame.clientWidth / 2;
  }

  button.addEventListener("click", () => toggle(0));
  picture.addEventListener("click", (event) => toggle(event.offsetX / picture.clientWidth));
}

// A long name would take a table's whole width, so it may break at its punctuation, and a checksum anywhere.
function allowBreaks(name) {
  const pieces = name.textContent.match(/[\da-f]{16}|.{4,}?[.(/=+](?=[^.]{4})|.+/g);
  const spans = pieces.map((textContent) => Object.assign(name.cloneNode(), { textContent }));
  name.replaceWith(...spans.flatMap((span) => [document.createElement("wbr"), span]).slice(1));
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll(".rl-picture").forEach(makeEnlargeable);
  [...document.querySelectorAll("table.table code span.pre")]
    .filter((name) => name.textContent.length > 18)
    .forEach(allowBreaks);
  document.querySelectorAll(".rl-scorecard").forEach(startScorecard);
  if (typeof Search !== "undefined") plainSearchResults();
});
