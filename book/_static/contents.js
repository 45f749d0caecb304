/** On a phone, the theme leaves a page's contents open, over the heading that the reader chose. */

addEventListener("click", ({ target }) => {
  if (target instanceof Element) target.closest("a[href^='#']")?.closest("dialog")?.close();
});
