// Bring each demonstration to life. Its picture stays until that has worked.
for (const figure of document.querySelectorAll("figure.live")) {
  const stage = document.createElement("div");
  figure.append(stage);
  vegaEmbed(stage, JSON.parse(figure.dataset.spec), { mode: "vega-lite", renderer: "svg", actions: false }).then(() => {
    figure.querySelector("img").remove();
    figure.classList.add("ready");
  });
}
