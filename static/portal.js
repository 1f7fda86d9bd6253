// htmx leaves the old table in place when a request fails. Old figures under new filters must not pass for right.
const showTrouble = (shown) => () => {
  document.getElementById("trouble").hidden = !shown;
};
document.addEventListener("htmx:responseError", showTrouble(true));
document.addEventListener("htmx:sendError", showTrouble(true));
document.addEventListener("htmx:afterSwap", showTrouble(false));

// A field of several lines grows as its last is filled in, and suggests contracts as they are typed.
document.addEventListener("input", ({ target }) => {
  const line = target.closest(".lines > div");
  if (line && !line.nextElementSibling) {
    const blank = line.cloneNode(true);
    blank.querySelectorAll("input").forEach((input) => (input.value = ""));
    line.after(blank);
  }
  if (target.list?.id === "contracts") {
    document.getElementById("typed").value = target.value;
    htmx.trigger(target.list, "suggest");
  }
});

// A preview holds only for the files and choices that it was made from.
document.addEventListener("change", ({ target }) => {
  if (target.form?.dataset.outcome) document.getElementById(target.form.dataset.outcome).replaceChildren();
});

// On a phone the menu is folded away.
document.addEventListener("click", ({ target }) => {
  if (target.matches(".menu")) target.setAttribute("aria-expanded", target.getAttribute("aria-expanded") === "false");
});
