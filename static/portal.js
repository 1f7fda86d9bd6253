// htmx leaves the old table in place when a request fails. Old figures under new filters must not pass for right.
const showTrouble = (shown) => () => {
  document.getElementById("trouble").hidden = !shown;
};
document.addEventListener("htmx:responseError", showTrouble(true));
document.addEventListener("htmx:sendError", showTrouble(true));
document.addEventListener("htmx:afterSwap", showTrouble(false));
