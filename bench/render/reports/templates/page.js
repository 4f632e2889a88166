// A click on a figure changes its size, and a link to something folded unfolds it.
for (const image of document.querySelectorAll(".picture img")) {
  const resize = () => image.classList.toggle("resized");
  image.addEventListener("click", resize);
  image.addEventListener("keydown", (event) => event.key === "Enter" && resize());
}

function unfold(hash) {
  const target = document.getElementById(hash.slice(1));
  const folded = target?.closest("details") ?? target?.querySelector("details");
  if (folded) folded.open = true;
}

for (const link of document.querySelectorAll('a[href^="#"]')) {
  link.addEventListener("click", () => unfold(link.hash));
}
unfold(location.hash);
