// One experiment shows at a time: the one that the address names. Back returns to the same place.
{
  const keyOf = (pairs) => JSON.stringify(pairs);
  const pairsOf = (text) => [...new URLSearchParams(text)];
  // A chat may encode a link's names in another way, so they are compared decoded.
  const places = new Map([...document.querySelectorAll("main [id]")].map((one) => [keyOf(pairsOf(one.id)), one]));
  const overview = document.getElementById("all");

  // What the address names; or else the nearest part that holds it.
  const named = () => {
    const pairs = pairsOf(location.hash.slice(1));
    for (let count = pairs.length; count > 0; count--) {
      const target = places.get(keyOf(pairs.slice(0, count)));
      if (target) return { target, isLost: count < pairs.length };
    }
    return { target: null, isLost: pairs.length > 0 && location.hash !== "#all" };
  };

  const show = () => {
    const { target, isLost } = named();
    const experiment = overview ? target?.closest(".experiment") : document.querySelector(".experiment");
    for (const one of document.querySelectorAll(".shown")) one.classList.remove("shown");
    for (const one of [experiment, target?.closest(".segment")]) one?.classList.add("shown");
    overview?.classList.toggle("left", Boolean(experiment));
    document.getElementById("lost").hidden = !isLost;
    document.title = `${(target?.closest("[data-title]") ?? experiment ?? overview).dataset.title} | conq`;

    const isAtTheTop = !target || isLost || target === experiment || target === overview;
    if (history.state) scrollTo(0, history.state.scrolled);
    else if (isAtTheTop) scrollTo(0, 0);
    else target.scrollIntoView();
    if (target) {
      target.tabIndex = -1;
      target.focus({ preventScroll: true });
    }
  };

  let waiting;
  const remember = () => {
    clearTimeout(waiting);
    history.replaceState({ scrolled: scrollY }, "");
  };
  addEventListener("scroll", () => {
    clearTimeout(waiting);
    waiting = setTimeout(remember, 200);
  });
  addEventListener("click", ({ target }) => target.closest("a[href^='#']") && remember());
  addEventListener("hashchange", show);
  history.scrollRestoration = "manual";
  show();
}
