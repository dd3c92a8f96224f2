// @ts-check
// Filters the table of messages. Without it the page still shows everything.
"use strict";
(() => {
  const filter = document.getElementById("filter");
  const words = document.getElementById("words");
  const outcome = document.getElementById("outcome");
  const shown = document.getElementById("shown");
  if (!filter || !shown) return;
  if (!(words instanceof HTMLInputElement && outcome instanceof HTMLSelectElement)) return;

  /**
   * @param {Element} message
   * @returns {string} what its row and its list of transfers say
   */
  const textOf = (message) =>
    Array.from(message.querySelectorAll(":scope > summary > *, .facts > *"), (e) => e.textContent)
      .join(" ")
      .toLowerCase();

  /** @type {NodeListOf<HTMLElement>} */
  const messages = document.querySelectorAll(".message");
  const rows = Array.from(messages, (element) => ({ element, text: textOf(element) }));

  /** @returns {void} */
  const apply = () => {
    // Numbers are listed without their plus sign.
    const wanted = words.value.toLowerCase().split(/[\s+]+/);
    let count = 0;
    for (const { element, text } of rows) {
      const matches =
        ["", element.dataset.outcome].includes(outcome.value) &&
        wanted.every((word) => text.includes(word));
      element.hidden = !matches;
      count += Number(matches);
    }
    shown.textContent = `${count} of ${rows.length}`;
  };

  filter.addEventListener("input", apply);
  for (const link of document.querySelectorAll("a[data-filter]")) {
    link.addEventListener("click", () => {
      words.value = link.getAttribute("data-filter") ?? "";
      outcome.value = "";
      apply();
    });
  }
  filter.hidden = false;
  apply();
})();
