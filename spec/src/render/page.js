const steps = [...document.querySelectorAll("details")];
document.getElementById("controls").hidden = false;
document.getElementById("unfold").onclick = () => steps.forEach((step) => (step.open = true));
document.getElementById("fold").onclick = () => steps.forEach((step) => (step.open = false));

document.addEventListener("keydown", (event) => {
  if (event.target.tagName !== "SUMMARY" || event.altKey || event.ctrlKey || event.metaKey) return;
  const step = event.target.parentElement;
  const focus = (other) => other?.firstElementChild.focus();
  const neighbour = (offset) => {
    const shown = steps.filter((each) => !each.parentElement.closest("details:not([open])"));
    return shown[shown.indexOf(step) + offset];
  };
  if (event.key === "ArrowDown") focus(neighbour(1));
  else if (event.key === "ArrowUp") focus(neighbour(-1));
  else if (event.key === "ArrowRight") step.open = true;
  else if (event.key === "ArrowLeft" && step.open) step.open = false;
  else if (event.key === "ArrowLeft") focus(step.parentElement.closest("details"));
  else return;
  event.preventDefault();
});
