// Evaluates to a list of the pieces of text that overlap another or leave their section.
(() => {
  const faults = [];
  const boxes = [];
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  for (let node; (node = walker.nextNode()); ) {
    const text = node.data.trim();
    if (!text || !node.parentElement.checkVisibility({ visibilityProperty: true })) continue;
    const range = document.createRange();
    range.selectNodeContents(node);
    const frame = node.parentElement.closest("td, th, figure, section, header, nav").getBoundingClientRect();
    for (const box of range.getClientRects()) {
      if (box.left < frame.left - 1 || box.right > Math.min(frame.right, innerWidth) + 1) faults.push(`cut off: ${text}`);
      boxes.push({ node, text, box });
    }
  }
  boxes.sort((a, b) => a.box.top - b.box.top);
  const leading = 3; // a line's box is taller than its letters
  boxes.forEach((a, i) => {
    for (let j = i + 1; j < boxes.length && boxes[j].box.top < a.box.bottom - leading; j++) {
      const b = boxes[j];
      if (a.node !== b.node && a.box.left < b.box.right - 1 && b.box.left < a.box.right - 1) faults.push(`overlap: ${a.text} | ${b.text}`);
    }
  });
  const page = document.documentElement;
  if (page.scrollWidth > page.clientWidth) faults.push("the page scrolls sideways");
  return faults;
})()
